-- Each size as it would be built for each duty: its length, its hubs and its figures.

-- Every size of every edition, with the warnings that go wherever it is offered.
CREATE MACRO _sizes() AS TABLE
SELECT c.*, c.rowid AS size_no, w.warnings
FROM coupling_history c LEFT JOIN coupling_warnings w USING (catalog, edition, series, size);

-- No size is built shorter than it can be; the DBSE check says if that is too long.
CREATE MACRO _pairs(duties) AS TABLE
SELECT
    *,
    greatest(coalesce(dbse_mm, CASE WHEN to_standard THEN spacer_dbse_mm END, dbse_basis_mm),
             dbse_min_mm) AS length_mm,
    CASE WHEN bore_max_large_hub_mm > bore_max_mm AND shaft_mm > bore_max_mm
         THEN CASE WHEN bore_driver_mm > bore_max_mm AND bore_driven_mm > bore_max_mm
                   THEN 2 ELSE 1 END
         ELSE 0 END AS large_hubs
FROM _demands(duties) JOIN _sizes() USING (catalog, edition, series)
WHERE only_kinds IS NULL OR list_contains(only_kinds, kind);

-- From the vendor's own basis to this length.
CREATE MACRO _built(duties) AS TABLE
SELECT
    *,
    coalesce(length_mm - dbse_basis_mm, 0) / 1000 AS added_m,
    mass_kg
        + CASE WHEN added_m = 0 THEN 0 ELSE added_m * spacer_mass_kg_per_m END
        + CASE WHEN large_hubs = 0 THEN 0 ELSE large_hubs * large_hub_extra_mass_kg END
        AS built_mass_kg,
    inertia_kgm2 + CASE WHEN large_hubs > 0 THEN NULL
                        WHEN added_m = 0 THEN 0 ELSE added_m * spacer_inertia_kgm2_per_m END
        AS built_inertia_kgm2,
    -- The added spacer is a spring in series.
    CASE WHEN added_m = 0 THEN torsional_stiffness_nm_per_rad
         ELSE 1 / (1 / torsional_stiffness_nm_per_rad + added_m / spacer_stiffness_nm2_per_rad)
    END AS built_stiffness_nm_per_rad,
    floating_mass_kg + CASE WHEN added_m = 0 THEN 0 ELSE added_m * spacer_mass_kg_per_m END
        AS built_floating_kg,
    flex_span_mm + added_m * 1000 AS span_mm
FROM _pairs(duties);

-- The floating mass between two flexible elements: sqrt(2 C / m) / 2 pi, with C in N/mm.
CREATE MACRO _axial_hz(stiffness, floating) AS
    sqrt(2000 * stiffness / CASE WHEN floating > 0 THEN floating END) / (2 * pi());

-- A simply supported tube: pi / 2 * sqrt(EI / mu) / L². For a round steel tube EI is
-- (1 + 0.3) times the torsional rigidity GJ, which is what catalogs print.
CREATE MACRO _lateral_hz(rigidity, per_metre, span) AS
    pi() / 2 * sqrt(1.3 * rigidity / per_metre) / pow(span / 1000, 2);

-- The radial limit as printed, or else the offset at which the spacer reaches this angle.
CREATE MACRO _radial_mm(printed, angle, span) AS coalesce(printed, tan(radians(angle)) * span);
