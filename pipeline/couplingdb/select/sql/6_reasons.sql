-- One row for each duty, size and check, with the working in words and the rule's source.

-- `figure` is the column of couplings behind what is available.
CREATE MACRO _reason(label, outcome, applies, measure, figure, words) AS {
    name: label,
    outcome: outcome,
    applies: applies,
    unit: measure::VARCHAR,
    figure: figure::VARCHAR,
    working: words::VARCHAR
};

CREATE MACRO _times(factor, what) AS ' × ' || printf('%.4g', factor) || ' ' || what;

-- Some vendors select on P/n. A rating that is a multiple of T_KN scales it back to T_KN.
CREATE MACRO _as_rating(needed, offered, nominal, printed) AS
    printf('; needs P/n %.2f kW/rpm, rated %g', needed / offered * nominal / 9550, printed);

CREATE MACRO _worded(duties) AS TABLE
SELECT
    *,
    _times(temperature_factor, 'for temperature') AS for_temperature,
    CASE WHEN to_standard THEN _times(transient_factor, 'for transients') END AS for_transients,
    CASE WHEN large_hubs > 0 AND speed_max_large_hub_rpm IS NOT NULL
         THEN 'speed_max_large_hub_rpm' ELSE 'speed_max_rpm' END AS speed_figure,
    CASE WHEN speed_figure <> 'speed_max_rpm' THEN '; limit of the large hub' END AS hub_speed,
    CASE applied_factor
        WHEN vendor_factor THEN 'the vendor''s'
        WHEN standard_factor THEN 'the standard''s'
        WHEN user_factor THEN 'given'
        ELSE 'no'
    END AS whose_factor
FROM _summed(duties);

CREATE MACRO _listed(duties) AS TABLE
SELECT *, unnest(reasons) AS reason, unnest(range(len(reasons))) AS step FROM (SELECT *, [
    _reason('torque', check_torque, true, 'N·m', 'torque_nominal_nm', concat(
        'running torque', _times(applied_factor, '(' || whose_factor || ' service factor)'),
        for_temperature,
        _as_rating(torque_needed_nm, torque_nominal_nm, torque_nominal_nm, power_rating_kw_per_rpm))),
    _reason('peak_torque', check_peak_torque, true, 'N·m', 'torque_peak_nm', concat(
        'running torque', _times(peak_factor, 'peak factor'), for_transients, for_temperature,
        _as_rating(peak_needed_nm, torque_peak_nm, torque_nominal_nm, power_rating_kw_per_rpm))),
    _reason('short_circuit_torque', check_short_circuit_torque, true, 'N·m',
        CASE WHEN torque_short_circuit_nm IS NULL
             THEN 'torque_peak_nm' ELSE 'torque_short_circuit_nm' END, concat(
        'running torque', _times(short_circuit_factor, 'short-circuit factor'),
        for_transients || ' (to be agreed with the vendor)', for_temperature,
        CASE WHEN torque_short_circuit_nm IS NULL THEN '; against the peak rating' END,
        _as_rating(short_circuit_needed_nm, short_circuit_limit_nm, torque_nominal_nm,
                   power_rating_kw_per_rpm))),
    _reason('vibratory_torque', check_vibratory_torque, true, 'N·m', 'torque_vibratory_nm', concat(
        'vibratory torque', for_temperature, _times(frequency_factor, 'for frequency'))),
    _reason('temperature', check_temperature, temperature_band_c IS NOT NULL OR kind = 'elastomeric',
        NULL, NULL, printf('factor %g on the torques, up to %g °C', temperature_factor,
                           temperature_band_c)),
    _reason('speed', check_speed, true, 'rpm', speed_figure, concat(
        'running speed',
        CASE WHEN to_standard
             THEN _times(running_speed_rpm / speed_rpm, 'for maximum continuous speed') END,
        hub_speed)),
    _reason('max_speed', check_max_speed, true, 'rpm', speed_figure, concat(
        CASE WHEN max_speed_rpm IS NOT NULL THEN 'maximum or trip speed as given'
             ELSE 'maximum continuous speed'
                  || _times(trip_factor, 'for the trip speed (' || replace(driver, '_', ' ') || ')') END,
        hub_speed)),
    _reason('bore_driver', check_bore_driver, true, 'mm',
        CASE WHEN driver_hub_mm > bore_max_mm THEN 'bore_max_large_hub_mm' ELSE 'bore_max_mm' END,
        CASE WHEN driver_hub_mm > bore_max_mm THEN 'large hub' ELSE 'standard hub' END),
    _reason('bore_driven', check_bore_driven, true, 'mm',
        CASE WHEN driven_hub_mm > bore_max_mm THEN 'bore_max_large_hub_mm' ELSE 'bore_max_mm' END,
        CASE WHEN driven_hub_mm > bore_max_mm THEN 'large hub' ELSE 'standard hub' END),
    _reason('bore_min', check_bore_min, bore_min_mm IS NOT NULL, 'mm', 'bore_min_mm',
        'the smallest bore, against the smaller shaft'),
    _reason('dbse', check_dbse, true, 'mm', 'dbse_min_mm',
        'the shortest that can be built, against the DBSE given'),
    _reason('axial', check_axial, true, 'mm', 'axial_max_mm',
        CASE WHEN axial_needed_mm = axial_mm THEN 'as given'
             ELSE printf('the larger shaft diameter / %g', 1 / axial_per_shaft_diameter) END),
    _reason('angular', check_angular, true, 'deg', 'angular_max_deg',
        CASE WHEN angular_needed_deg = angular_deg THEN 'as given'
             ELSE 'the standard''s least capacity of each flexible element' END),
    _reason('radial', check_radial, true, 'mm',
        CASE WHEN radial_max_mm IS NULL THEN 'flex_span_mm' ELSE 'radial_max_mm' END,
        CASE WHEN radial_max_mm IS NOT NULL OR span_mm IS NULL THEN 'as given'
             ELSE concat('against tan(angular limit',
                         CASE WHEN angular_deg IS NOT NULL THEN ' - angle given' END,
                         ') × the span between the flexible elements at this DBSE') END),
    _reason('combined_misalignment', check_combined_misalignment,
        combined_misalignment <> 'not_stated', '%', NULL,
        'each misalignment given, as a share of its limit, summed'),
    _reason('supply', check_supply, to_standard, NULL, NULL,
        CASE WHEN api671 = 'standard' THEN 'the vendor builds this series to the standard' END),
    _reason('spacer', check_spacer, to_standard, NULL, NULL,
        CASE WHEN dbse_mm IS NOT NULL THEN 'a spacer type, at the DBSE given'
             ELSE printf('a spacer type, at a DBSE of at least %g mm', spacer_dbse_mm) END),
    _reason('lateral_frequency', check_lateral_frequency, to_standard, 'rpm',
        'spacer_stiffness_nm2_per_rad',
        'running speed' || _times(lateral_frequency_factor,
                                  'against an estimate: the spacer as a simply supported tube'))
] AS reasons FROM _worded(duties));

CREATE MACRO _reasons(duties) AS TABLE
SELECT
    tag,
    catalog,
    vendor,
    edition,
    series,
    size,
    _verdict(margin, missing) AS verdict,
    reason.name AS "check",
    CASE WHEN reason.outcome.asked THEN _verdict(reason.outcome.margin, reason.outcome.missing)
         ELSE 'not asked' END AS status,
    reason.outcome.required AS required,
    reason.outcome.available AS available,
    reason.unit AS unit,
    _rounded(reason.outcome.margin) AS margin,
    reason.outcome.missing AS missing,
    CASE WHEN reason.outcome.asked THEN reason.working END AS working,
    reason.figure AS figure,
    k.clause,
    concat_ws(
        '; ',
        CASE WHEN reason.name NOT IN ('spacer', 'lateral_frequency')
             THEN concat(vendor, ' catalog (', edition, ')', ', ' || source) END,
        standard_title || ', ' || k.clause
    ) AS source
FROM _listed(duties) l
LEFT JOIN standard_clauses k ON l.to_standard AND k.rules = l.standard_rules AND k.subject = l.reason.name
WHERE reason.applies
ORDER BY catalog, edition, series, torque_nominal_nm, size, step;
