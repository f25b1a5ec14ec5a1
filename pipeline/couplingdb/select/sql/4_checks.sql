-- The checks, one column each, for every duty and size.

-- A check fails when its margin is negative. Otherwise it is unverified if anything is missing.
CREATE MACRO _check(is_asked, needed, offered, lacking) AS {
    asked: is_asked,
    required: needed::DOUBLE,
    available: offered::DOUBLE,
    margin: offered::DOUBLE / nullif(needed::DOUBLE, 0) - 1,
    missing: CASE WHEN is_asked THEN lacking END
};

-- The usual check: asked if the duty needs something, and missing `figure` if that is not published.
CREATE MACRO _limit(needed, offered, figure, doubt) AS
    _check(needed IS NOT NULL, needed, offered, CASE WHEN offered IS NULL THEN figure ELSE doubt END);

CREATE MACRO _fitted(duties) AS TABLE
SELECT
    p.*,
    CASE WHEN to_standard THEN f.service_factor END AS standard_factor,
    greatest(1, vendor_factor, standard_factor, user_factor) AS applied_factor,
    CASE WHEN large_hubs > 0 THEN coalesce(speed_max_large_hub_rpm, speed_max_rpm)
         ELSE speed_max_rpm END AS speed_limit_rpm,
    _lateral_hz(spacer_stiffness_nm2_per_rad, spacer_mass_kg_per_m, span_mm) AS lateral_hz,
    _radial_mm(radial_max_mm, angular_max_deg, span_mm) AS radial_limit_mm,
    coalesce(axial_mm / axial_max_mm, 0) + coalesce(angular_deg / angular_max_deg, 0)
        + coalesce(radial_mm / radial_limit_mm, 0) AS shares
FROM _built(duties) p
LEFT JOIN standard_service_factors f ON f.rules = p.standard_rules AND f.kind = p.kind;

CREATE MACRO _figures(duties) AS TABLE
SELECT
    *,
    torque_nm * applied_factor * coalesce(temperature_factor, 1) AS torque_needed_nm,
    torque_nm * peak_factor * on_transients AS peak_needed_nm,
    torque_nm * short_circuit_factor * on_transients AS short_circuit_needed_nm,
    coalesce(torque_short_circuit_nm, torque_peak_nm) AS short_circuit_limit_nm,
    vibratory_torque_nm * coalesce(temperature_factor, 1) * coalesce(frequency_factor, 1)
        AS vibratory_needed_nm,
    CASE WHEN large_hubs > 0 AND bore_driver_mm > bore_max_mm
         THEN bore_max_large_hub_mm ELSE bore_max_mm END AS driver_hub_mm,
    CASE WHEN large_hubs > 0 AND bore_driven_mm > bore_max_mm
         THEN bore_max_large_hub_mm ELSE bore_max_mm END AS driven_hub_mm,
    -- An offset bends the same flexible elements as an angle, so it gets the angle left over.
    _radial_mm(radial_max_mm, angular_max_deg - least(coalesce(angular_deg, 0), angular_max_deg),
               span_mm) AS radial_left_mm,
    CASE WHEN combined_misalignment = 'shares' AND coalesce(axial_mm, angular_deg, radial_mm) > 0
           OR combined_misalignment = 'diagram' AND axial_mm * coalesce(angular_deg, radial_mm) > 0
         THEN 100 * shares END AS shares_used,
    -- Past 100 %, only the vendor's diagram can say.
    CASE WHEN combined_misalignment = 'shares' OR shares_used <= 100 + 1e-7 THEN 100 END
        AS shares_allowed,
    CASE WHEN to_standard THEN speed_rpm * lateral_frequency_factor END AS lateral_needed_rpm,
    coalesce(spacer_mass_kg_per_m, spacer_inertia_kgm2_per_m, spacer_stiffness_nm2_per_rad)
        IS NOT NULL AS has_spacer
FROM _fitted(duties);

CREATE MACRO _checked(duties) AS TABLE
SELECT
    *,
    _limit(torque_needed_nm, torque_nominal_nm, 'the torque rating', factor_missing)
        AS check_torque,
    _limit(peak_needed_nm, torque_peak_nm, 'the peak torque rating', NULL)
        AS check_peak_torque,
    _limit(short_circuit_needed_nm, short_circuit_limit_nm, 'the short-circuit torque rating', NULL)
        AS check_short_circuit_torque,
    _limit(vibratory_needed_nm, torque_vibratory_nm, 'the vibratory torque rating',
           CASE WHEN vibratory_reference_hz IS NOT NULL AND vibratory_frequency_hz IS NULL
                THEN 'the frequency of the vibratory torque' END)
        AS check_vibratory_torque,
    _check(temperature_c IS NOT NULL AND (temperature_band_c IS NOT NULL OR kind = 'elastomeric'),
           NULL, NULL,
           CASE WHEN coalesce(temperature_c > temperature_band_c, true)
                THEN 'a factor for this temperature (consult the vendor)' END)
        AS check_temperature,
    _limit(running_speed_rpm, speed_limit_rpm, 'the speed limit', NULL)
        AS check_speed,
    _limit(trip_speed_rpm, speed_limit_rpm, 'the limit on overspeed', NULL)
        AS check_max_speed,
    _limit(bore_driver_mm, driver_hub_mm, 'the maximum bore (driver)', NULL)
        AS check_bore_driver,
    _limit(bore_driven_mm, driven_hub_mm, 'the maximum bore (driven)', NULL)
        AS check_bore_driven,
    _check(shaft_mm IS NOT NULL AND bore_min_mm IS NOT NULL,
           bore_min_mm, least(bore_driver_mm, bore_driven_mm), NULL)
        AS check_bore_min,
    _check(dbse_mm IS NOT NULL, dbse_min_mm, dbse_mm,
           CASE WHEN dbse_min_mm IS NULL THEN 'the minimum DBSE'
                WHEN NOT has_spacer AND dbse_mm > greatest(dbse_min_mm, dbse_basis_mm)
                    THEN 'a spacer for this DBSE' END)
        AS check_dbse,
    _limit(axial_needed_mm, axial_max_mm, 'the axial limit',
           'the axial limit' || at_other_speed)
        AS check_axial,
    _limit(angular_needed_deg, angular_max_deg, 'the angular limit',
           'the angular limit' || at_other_speed)
        AS check_angular,
    _limit(radial_mm, radial_left_mm, 'the radial limit',
           'the radial limit' || at_other_speed)
        AS check_radial,
    _limit(shares_used, shares_allowed, 'the vendor''s diagram of combined misalignment', NULL)
        AS check_combined_misalignment,
    _check(to_standard, NULL, NULL,
           CASE api671 WHEN 'on_request' THEN 'supply to ' || standard_title || ' (on request only)'
                       WHEN 'not_stated' THEN 'supply to ' || standard_title || ' (not stated)' END)
        AS check_supply,
    _check(to_standard, NULL, NULL, CASE WHEN NOT has_spacer THEN 'a spacer' END)
        AS check_spacer,
    _limit(lateral_needed_rpm, 60 * lateral_hz, 'the spacer''s stiffness and span', NULL)
        AS check_lateral_frequency
FROM _figures(duties);
