"""A workspace stored by an earlier release opens whole. Never edit the ones in workspaces/."""

import shutil
from pathlib import Path

import couplingdb


def test_format_1(tmp_path):
    workspace = shutil.copytree(Path(__file__).parent / "workspaces" / "format-1", tmp_path / "w")
    couplingdb.build(workspace)
    with couplingdb.open_database(workspace) as database:
        history = database.sql(
            "SELECT edition, size, torque_peak_nm, speed_max_rpm, mass_kg FROM coupling_history"
        )
        reasons = database.sql("SELECT waiver FROM findings WHERE waiver IS NOT NULL ORDER BY 1")
        [chosen] = couplingdb.candidates(database, couplingdb.Duty(100, 1500), lightest=True)
    assert [tuple(row.values()) for row in history] == [
        ("first", "40", 1260, 9000, 3.9),
        ("first", "50", 2500, 7200, 7.5),
        ("first", "65", 5400, 5600, 16.4),
        ("second", "40", 1260, 9000, 3.9),
        ("second", "50", 2400, 7200, None),
        ("second", "65", 5400, 5600, None),
        ("scanned", "40", 1260, 8500, 4),
        ("scanned", "50", 2500, 7200, 8),
        ("scanned", "65", 5400, 5600, 16),
    ]
    assert [row["waiver"] for row in reasons] == [
        "Illegible.",
        "Letters for zeros.",
        "Not published.",
    ]
    assert (chosen["edition"], chosen["size"], chosen["verdict"]) == ("second", "50", "pass")
