"""What a coupling is asked to do."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True, slots=True)
class Duty:
    """The parameters of the `candidates` macro. A check whose input is None is not asked.

    The filters, from `catalog` on, take one name or several with commas between them.
    """

    power_kw: float
    speed_rpm: float
    _: KW_ONLY
    load_class: str = "constant"
    service_factor: float | None = None
    peak_factor: float | None = None
    short_circuit_factor: float | None = None
    bore_driver_mm: float | None = None
    bore_driven_mm: float | None = None
    dbse_mm: float | None = None
    axial_mm: float | None = None
    angular_deg: float | None = None
    radial_mm: float | None = None
    max_speed_rpm: float | None = None
    rules: str = "vendor"
    driver: str | None = None
    motor_gearbox: bool = False
    temperature_c: float | None = None
    vibratory_torque_nm: float | None = None
    vibratory_frequency_hz: float | None = None
    catalog: str | None = None
    vendor: str | None = None
    series: str | None = None
    kind: str | None = None
    # NAME or CATALOG/NAME. Catalogs that it does not name stay at their current edition.
    edition: str | None = None


@dataclass(frozen=True, slots=True)
class ListedDuty:
    """A row of an equipment list. With `size`, it names the installed size of `duty.series`."""

    tag: str
    duty: Duty
    size: str | None = None
