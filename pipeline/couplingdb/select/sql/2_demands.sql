-- What each duty demands of each series: the vendor's rules, and the standard's where stricter.
-- greatest() skips NULLs, so a figure that nobody states plays no part.

CREATE MACRO _valid(duties) AS TABLE
SELECT
    d.*,
    s.* EXCLUDE (rules, title),
    s.rules AS standard_rules,
    s.title AS standard_title,
    d.rules <> 'vendor' AS to_standard,
    t.trip_factor,
    9550 * power_kw / speed_rpm AS torque_nm,
    least(speed_rpm * continuous_speed_factor, max_speed_rpm) AS continuous_speed_rpm,
    greatest(bore_driver_mm, bore_driven_mm) AS shaft_mm
FROM _duties(duties) d
LEFT JOIN standards s ON s.rules = d.rules OR (d.rules = 'vendor' AND s.is_default)
LEFT JOIN standard_trip_speeds t ON t.rules = s.rules AND t.driver = d.driver
WHERE CASE WHEN problem IS NULL THEN true ELSE error(problem) END;

CREATE MACRO _offered() AS TABLE
FROM _series() JOIN (
    SELECT catalog, list_distinct(flatten(list(edition_names))) AS sister_editions
    FROM _series() GROUP BY catalog
) USING (catalog);

-- The lowest band also takes a duty with no temperature, and the highest all that is hotter.
CREATE MACRO _bands() AS TABLE
SELECT *, lag(up_to_c) OVER ladder AS above_c, lead(up_to_c) OVER ladder IS NULL AS is_highest
FROM temperature_factors
WINDOW ladder AS (PARTITION BY catalog, edition, series ORDER BY up_to_c);

CREATE MACRO _demands(duties) AS TABLE
SELECT
    d.*,
    r.*,
    CASE load_class
        WHEN 'constant' THEN service_factor_constant
        WHEN 'moderate' THEN service_factor_moderate
        ELSE service_factor_heavy
    END AS class_factor,
    -- A class with no factor of its own still needs that of every gentler class.
    greatest(
        service_factor_constant,
        CASE WHEN load_class <> 'constant' THEN service_factor_moderate END,
        class_factor,
        CASE WHEN motor_gearbox THEN service_factor_motor_gearbox END,
        CASE WHEN to_standard THEN service_factor_api671 END
    ) AS vendor_factor,
    CASE
        WHEN coalesce(service_factor_constant, service_factor_moderate, service_factor_heavy) IS NULL
            THEN CASE WHEN user_factor IS NULL THEN 'a service factor (the vendor states none)' END
        WHEN class_factor IS NULL
            THEN 'a service factor for ' || load_class || ' load (consult the vendor)'
        -- Only a vendor who analyses torsional vibration rates its couplings for engines.
        WHEN driver = 'engine' AND NOT needs_torsional_analysis
            THEN 'a service factor for a reciprocating engine (consult the vendor)'
    END AS factor_missing,
    b.factor AS temperature_factor,
    b.up_to_c AS temperature_band_c,
    coalesce(b.factor, 1) * CASE WHEN to_standard THEN transient_factor ELSE 1 END AS on_transients,
    sqrt(vibratory_frequency_hz / vibratory_reference_hz) AS frequency_factor,
    CASE WHEN to_standard THEN continuous_speed_rpm ELSE speed_rpm END AS running_speed_rpm,
    coalesce(max_speed_rpm, CASE WHEN to_standard THEN continuous_speed_rpm * trip_factor END)
        AS trip_speed_rpm,
    greatest(axial_mm, CASE WHEN to_standard THEN shaft_mm * axial_per_shaft_diameter END)
        AS axial_needed_mm,
    greatest(angular_deg, CASE WHEN to_standard THEN angular_min_deg END) AS angular_needed_deg,
    CASE WHEN speed_rpm > misalignment_reference_rpm THEN ' at this speed' END AS at_other_speed
FROM _valid(duties) d
JOIN _offered() r
    ON (only_catalogs IS NULL OR list_contains(only_catalogs, lower(r.catalog)))
    AND (only_series IS NULL OR list_contains(only_series, lower(r.series)))
    AND (only_vendors IS NULL OR list_has_any(only_vendors, vendor_names))
    AND CASE WHEN list_has_any(pinned, sister_editions)
             THEN list_has_any(pinned, edition_names) ELSE is_current END
LEFT JOIN _bands() b
    ON b.catalog = r.catalog AND b.edition = r.edition AND b.series = r.series
    AND (above_c IS NULL OR temperature_c > above_c)
    AND (is_highest OR coalesce(temperature_c <= up_to_c, true));
