-- Duties in their proper types, each with the first thing that is wrong with it.
--
-- The files build on each other in order, one macro a step. `duties` is a list of structs.
-- A name that starts with an underscore is internal. install.py writes out the lists that a
-- dollar sign stands for. There are no lambdas, CTEs or *COLUMNS here: stored in a macro, each
-- of them is unreadable to some DuckDB between 1.1 and 2.

CREATE MACRO _word(typed) AS translate(lower(trim(typed::VARCHAR)), '- ', '__');

CREATE MACRO _names(typed) AS string_split_regex(lower(trim(typed::VARCHAR)), '\s*,\s*');

CREATE MACRO _not_positive(label, given) AS
    CASE WHEN given NOT BETWEEN 1e-9 AND 1e12
         THEN label || ' must be a finite number above zero, not ' || given END;

CREATE MACRO _not_among(label, given, known) AS
    CASE WHEN NOT list_has_all(known, given)
         THEN label || ' ' || given::VARCHAR || ' is not among ' || list_sort(known)::VARCHAR END;

-- Each series of each edition: the vendor's rules, and the names that a filter may call it by.
CREATE MACRO _series() AS TABLE
SELECT
    r.*,
    e.is_current,
    _names(e.vendor) || string_split_regex(lower(e.vendor), '[\s,]+') AS vendor_names,
    [lower(e.edition), lower(e.catalog || '/' || e.edition)] AS edition_names
FROM selection_rules r JOIN editions e USING (catalog, edition);

CREATE MACRO _typed(duties) AS TABLE
SELECT
    tag,
    power_kw::DOUBLE AS power_kw,
    speed_rpm::DOUBLE AS speed_rpm,
    coalesce(_word(load_class), 'constant') AS load_class,
    service_factor::DOUBLE AS user_factor,
    peak_factor::DOUBLE AS peak_factor,
    short_circuit_factor::DOUBLE AS short_circuit_factor,
    bore_driver_mm::DOUBLE AS bore_driver_mm,
    bore_driven_mm::DOUBLE AS bore_driven_mm,
    dbse_mm::DOUBLE AS dbse_mm,
    axial_mm::DOUBLE AS axial_mm,
    angular_deg::DOUBLE AS angular_deg,
    radial_mm::DOUBLE AS radial_mm,
    max_speed_rpm::DOUBLE AS max_speed_rpm,
    coalesce(lower(rules::VARCHAR), 'vendor') AS rules,
    _word(driver) AS driver,
    motor_gearbox::BOOLEAN AS motor_gearbox,
    temperature_c::DOUBLE AS temperature_c,
    vibratory_torque_nm::DOUBLE AS vibratory_torque_nm,
    vibratory_frequency_hz::DOUBLE AS vibratory_frequency_hz,
    _names(catalog) AS only_catalogs,
    _names(vendor) AS only_vendors,
    _names(series) AS only_series,
    _names(kind) AS only_kinds,
    _names(edition) AS pinned
FROM (SELECT unnest(duties, max_depth := 2));

CREATE MACRO _known() AS TABLE
SELECT
    list(DISTINCT lower(catalog)) AS catalogs,
    list(DISTINCT lower(series)) AS series,
    list_distinct(flatten(list(vendor_names))) AS vendors,
    list_distinct(flatten(list(edition_names))) AS editions
FROM _series();

CREATE MACRO _duties(duties) AS TABLE
SELECT d.*, row_number() OVER () AS duty_no, coalesce(
    CASE WHEN power_kw IS NULL OR speed_rpm IS NULL THEN 'power_kw and speed_rpm are required' END,
    _not_positive('power_kw', power_kw),
    _not_positive('speed_rpm', speed_rpm),
    _not_positive('service_factor', user_factor),
    _not_positive('peak_factor', peak_factor),
    _not_positive('short_circuit_factor', short_circuit_factor),
    _not_positive('bore_driver_mm', bore_driver_mm),
    _not_positive('bore_driven_mm', bore_driven_mm),
    _not_positive('dbse_mm', dbse_mm),
    _not_positive('axial_mm', axial_mm),
    _not_positive('angular_deg', angular_deg),
    _not_positive('radial_mm', radial_mm),
    _not_positive('max_speed_rpm', max_speed_rpm),
    _not_positive('vibratory_torque_nm', vibratory_torque_nm),
    _not_positive('vibratory_frequency_hz', vibratory_frequency_hz),
    CASE
        WHEN max_speed_rpm < speed_rpm THEN 'max_speed_rpm must not be below speed_rpm'
        WHEN temperature_c NOT BETWEEN -273 AND 2000
            THEN 'temperature_c must be between -273 and 2000'
    END,
    _not_among('load_class', [load_class], ['constant', 'moderate', 'heavy']),
    _not_among('rules', [rules], (SELECT list_append(list(rules), 'vendor') FROM standards)),
    _not_among('driver', [driver], (SELECT list(DISTINCT driver) FROM standard_trip_speeds)),
    _not_among('kind', only_kinds, (SELECT list(DISTINCT kind) FROM standard_service_factors)),
    _not_among('catalog', only_catalogs, catalogs),
    _not_among('vendor', only_vendors, vendors),
    _not_among('series', only_series, series),
    _not_among('edition', pinned, editions)
) AS problem
FROM _typed(duties) d, _known();
