-- One row for each duty and size: the verdict, and what an engineer needs to compare sizes.

-- A duty exactly at a limit must not fail on the last bit of a float.
CREATE MACRO _fails(margin) AS margin < -5e-10;
CREATE MACRO _rounded(margin) AS round(margin, 9) + 0;

CREATE MACRO _verdict(margin, missing) AS
    CASE WHEN _fails(margin) THEN 'fail' WHEN missing IS NULL THEN 'pass' ELSE 'unverified' END;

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
    size_no,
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
    _rounded(margin) AS margin,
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
        ' | ',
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

-- Passes before unverified, then the lightest. An unknown mass comes last.
CREATE MACRO _preference(verdict, mass, torque, size_no) AS
    (verdict <> 'pass', coalesce(mass, 1e18), coalesce(torque, 1e18), size_no);

-- Rank 1 is the size to offer from each series.
CREATE MACRO _ranked(duties) AS TABLE
SELECT
    * EXCLUDE (duty_no, size_no),
    row_number() OVER (PARTITION BY duty_no, catalog, edition, series
                       ORDER BY _preference(verdict, mass_kg, torque_nominal_nm, size_no)) AS rank
FROM _assessed(duties)
WHERE NOT coalesce(_fails(margin), false)
ORDER BY duty_no, _preference(verdict, mass_kg, torque_nominal_nm, size_no);

-- The rows of rank 1 in two steps. For a long list it is much quicker to choose first, and to
-- describe only the sizes that come back in tag.chosen, than to describe every size and sort.
CREATE MACRO _chosen(duties) AS TABLE
SELECT any_value(tag) AS tag, list(size_no) AS chosen
FROM (
    SELECT duty_no, any_value(tag) AS tag,
        arg_min(size_no, _preference(verdict, mass_kg, torque_nominal_nm, size_no))
            FILTER (verdict <> 'fail') AS size_no
    FROM _assessed(duties)
    -- Only for speed: no service factor is below 1, so the other sizes all fail.
    WHERE coalesce(torque_nominal_nm > 0.99 * running_torque_nm, true)
    GROUP BY duty_no, catalog, edition, series
)
WHERE size_no IS NOT NULL
GROUP BY duty_no;

CREATE MACRO _described(duties) AS TABLE
SELECT * EXCLUDE (duty_no, size_no), 1 AS rank
FROM _assessed(duties)
WHERE list_contains(tag.chosen, size_no)
ORDER BY duty_no, _preference(verdict, mass_kg, torque_nominal_nm, size_no);
