-- One row for each duty and size: the verdict, and what an engineer needs to compare sizes.

CREATE MACRO _verdict(margin, missing) AS
    CASE WHEN margin < 0 THEN 'fail' WHEN missing IS NULL THEN 'pass' ELSE 'unverified' END;

CREATE MACRO _summed(duties) AS TABLE
SELECT
    *,
    least($every_margin) AS margin,
    nullif(concat_ws('; ', $every_missing), '') AS missing,
    _axial_hz(axial_stiffness_min_n_per_mm, built_floating_kg) AS axial_min_hz,
    _axial_hz(axial_stiffness_max_n_per_mm, built_floating_kg) AS axial_max_hz,
    60 * least(axial_min_hz, axial_max_hz) / (1 + axial_frequency_band) AS resonant_from_rpm,
    60 * greatest(axial_min_hz, axial_max_hz) / (1 - axial_frequency_band) AS resonant_to_rpm,
    -- Each of the two balance planes carries half the mass.
    CASE WHEN built_mass_kg IS NOT NULL THEN greatest(
        unbalance_gmm_rpm_per_kg * built_mass_kg / 2 / continuous_speed_rpm,
        unbalance_gmm_per_kg * built_mass_kg / 2,
        unbalance_floor_gmm) END AS unbalance_gmm
FROM _checked(duties);

CREATE MACRO _assessed(duties) AS TABLE
SELECT
    duty_no,
    tag,
    catalog,
    vendor,
    edition,
    series,
    size,
    kind,
    _verdict(margin, missing) AS verdict,
    missing,
    CASE margin $check_by_margin END AS governing_check,
    margin,
    torque_nm AS running_torque_nm,
    applied_factor AS service_factor,
    torque_nominal_nm,
    large_hubs,
    length_mm AS dbse_mm,
    built_mass_kg AS mass_kg,
    built_inertia_kgm2 AS inertia_kgm2,
    built_stiffness_nm_per_rad AS torsional_stiffness_nm_per_rad,
    axial_min_hz AS axial_frequency_min_hz,
    axial_max_hz AS axial_frequency_max_hz,
    lateral_hz AS lateral_frequency_hz,
    CASE WHEN speed_rpm > low_speed_max_rpm THEN 2 ELSE 1 END AS balance_method,
    unbalance_gmm AS unbalance_limit_gmm,
    CASE WHEN balance_method = 2 THEN unbalance_gmm * assembly_check_factor END
        AS unbalance_check_limit_gmm,
    CASE WHEN to_standard AND shaft_mm >= shim_shaft_mm THEN shim_large_mm
         WHEN to_standard AND shaft_mm < shim_shaft_mm THEN shim_small_mm END AS shim_range_mm,
    rules,
    standard_title AS standard,
    nullif(concat_ws(
        ' ',
        CASE large_hubs WHEN 1 THEN 'Needs one large hub.' WHEN 2 THEN 'Needs two large hubs.' END,
        CASE WHEN length_mm > speed_may_drop_above_dbse_mm
             THEN 'The speed limit may be lower at this DBSE.' END,
        CASE WHEN speed_rpm BETWEEN resonant_from_rpm AND resonant_to_rpm
             THEN 'The axial natural frequency can come close to running speed.' END,
        CASE WHEN 2 * speed_rpm BETWEEN resonant_from_rpm AND resonant_to_rpm
             THEN 'The axial natural frequency can come close to twice running speed.' END,
        CASE WHEN NOT to_standard AND 60 * lateral_hz < speed_rpm * lateral_frequency_factor
             THEN 'The spacer''s estimated lateral natural frequency is low for this speed.' END,
        CASE WHEN needs_torsional_analysis THEN 'Needs a torsional vibration analysis.' END,
        CASE WHEN temperature_c IS NULL AND temperature_factor IS NOT NULL
             THEN 'Assumes the vendor''s lowest temperature band.'
             WHEN temperature_c IS NOT NULL AND temperature_factor IS NULL
             THEN 'The catalog gives no temperature limit.' END,
        CASE WHEN combined_misalignment = 'not_stated' AND shares > 1
             THEN 'The catalog does not say how misalignments combine.' END,
        note
    ), '') AS notes,
    warnings
FROM _summed(duties);

-- Rank 1 is the size to offer from each series: passes before unverified, then the lightest.
CREATE MACRO _ranked(duties) AS TABLE
SELECT
    *,
    row_number() OVER (PARTITION BY duty_no, catalog, edition, series
                       ORDER BY verdict, mass_kg NULLS LAST, torque_nominal_nm, size) AS rank
FROM _assessed(duties)
WHERE verdict <> 'fail';
