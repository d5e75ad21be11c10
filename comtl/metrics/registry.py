"""Every metric, declared once. Its command, `--only` and its part in `check` follow from here.

Nothing here imports numpy, so that --help is quick: a metric's class is loaded when it first runs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from comtl import units
from comtl.errors import SettingError
from comtl.phy.limits import COM_LIMITS, ILD_LIMITS
from comtl.settings import keys
from comtl.settings.overrides import parse_sweep
from comtl.settings.request import Uses

if TYPE_CHECKING:
    from comtl.metrics.base import Metric


@dataclass(frozen=True)
class Option:
    """A flag that one metric has for itself. Its value fills the field `name` of its class."""

    flag: str
    name: str
    help: str
    metavar: str = ""  # none makes it a switch
    parse: Callable[[str], object] = str
    repeatable: bool = False


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """What is known of a metric without loading it."""

    name: str  # of its command, and for --only and --skip
    title: str
    implementation: str  # its subclass of Metric, as module:class
    noun: str = "channel"  # what one of its rows stands for
    takes_aggressors: bool = False
    needs_through: bool = True  # otherwise reflections serve, as a host or a module has them
    limits: tuple[str, ...] = ()  # the names of the fields of Limits that it judges
    masks: tuple[str, ...] = ()  # the quantities whose masks it judges
    uses: Uses = field(default_factory=Uses)
    # Its command. Without a summary it has none, and runs only in `check`.
    summary: str = ""
    help: str = ""
    options: tuple[Option, ...] = ()
    lane_file: Literal["--curves", "--output"] | None = None  # what writes one CSV for each lane
    # Its part in `check`. With no columns there, it is worked out only for a limit or a plot.
    check_columns: Mapping[str, str] = field(default_factory=dict)  # each with its number format
    check_extras: Mapping[str, str] = field(default_factory=dict)  # in CSV and JSON: new key, own
    aliases: tuple[str, ...] = ()

    def load(self) -> "type[Metric[Any]]":
        """Import and return the Metric subclass that implements this metric."""
        module, _, name = self.implementation.partition(":")
        loaded: type[Metric[Any]] = getattr(import_module(module), name)
        return loaded


def _end(text: str) -> int:
    if text.strip() not in ("1", "2"):
        raise SettingError("a lane has the ends 1 and 2. Give one of them")
    return int(text)


_READING = (*keys.READING, *keys.FIXTURES)
_END = Option("--end", "end", "Judge this end alone.", "1|2", _end)
_LEGS = Option("--legs", "legs", "Read a two-port as the two legs of one port.")
_AT = Option(
    "--at",
    "at_ghz",
    "Add a column with the insertion loss at this frequency. Repeatable.",
    "GHz",
    units.FREQUENCY.parse,
    repeatable=True,
)

ILD = Declaration(
    name="ild",
    title="Insertion loss and ILD",
    implementation="comtl.metrics.ild:Ild",
    limits=ILD_LIMITS,
    masks=("il", "ild", "rl", "rlcd", "rldc", "rlcc", "cl", "cl_il"),
    uses=Uses((*keys.LOSS, *_READING, *keys.limits(*ILD_LIMITS)), every_lane=True),
    summary="Fitted loss, ILD and FOM_ILD of measured channels.",
    help="""Fitted insertion loss, ILD and FOM_ILD (93A.3, 93A.4), a row for each lane.

    FILES are Touchstone files, folders, archives, globs, or - for stdin. The port order is
    detected and shown; repeat --ports to pick several lanes. Masks go in --config.

    \b
    Examples:
      comtl ild cable.s4p
      comtl ild lot17/ --at 13.28GHz --at 26.56GHz
      comtl ild lot17/ --phy 100gbase-cr1 --max-fom 0.3dB --format csv
    """,
    options=(Option("--superseded", "superseded", "Add ild_rms, the figure before FOM_ILD."), _AT),
    lane_file="--curves",
    check_columns={"il_nyquist_db": ".2f", "fom_ild_db": ".3f"},
    aliases=("il", "loss", "fom", "fom_ild"),
)

ICN = Declaration(
    name="icn",
    title="Integrated crosstalk noise",
    implementation="comtl.metrics.icn:Icn",
    takes_aggressors=True,
    limits=("max_icn",),
    masks=("icr",),
    uses=Uses(
        (*keys.CROSSTALK, *_READING, *keys.EXPECTED, *keys.limits("max_icn")), every_lane=True
    ),
    summary="Integrated crosstalk noise.",
    help="""Integrated crosstalk noise in mV: FEXT, NEXT, the total and each aggressor's share.

    FILES are through channels, or folders and archives of channel sets. The aggressors take the
    through channel's port order and its frequencies.

    \b
    Example:
      comtl icn thru.s4p --fext f1.s4p --next n1.s4p --max-icn 8mV
    """,
    check_columns={"icn_mv": ".2f"},
)

ERL = Declaration(
    name="erl",
    title="Effective return loss",
    implementation="comtl.metrics.erl:Erl",
    needs_through=False,
    limits=("min_erl",),
    uses=Uses(
        (keys.PHY, *_READING, *keys.limits("min_erl")),
        unflagged=(keys.FR,),
        default_phy=None,
        keywords=True,
        every_lane=True,
    ),
    summary="Effective return loss.",
    help="""Effective return loss (93A.5) at both ends, a row for each lane.

    Give --phy, or --config with a COM workbook; its threshold is the limit unless --min-erl is
    given. A host or a module needs no through path.

    \b
    Examples:
      comtl erl lot17/ --phy 100gbase-cr1
      comtl erl host.s2p --phy 100gaui-1-host --legs
    """,
    options=(_END, _LEGS),
    check_columns={"erl_db": ".2f"},
)

COM = Declaration(
    name="com",
    title="Channel Operating Margin",
    implementation="comtl.metrics.com:Com",
    takes_aggressors=True,
    limits=COM_LIMITS,
    uses=Uses(
        (keys.PHY, *keys.HOSTS, *_READING, *keys.EXPECTED, *keys.limits(*COM_LIMITS)),
        unflagged=(keys.FR, keys.R0, *keys.BOARDS),
        default_phy=None,
        keywords=True,
        every_lane=True,
    ),
    summary="Channel Operating Margin.",
    help="""Channel Operating Margin, a row for each victim lane.

    FILES are through channels, or folders and archives of channel sets. Give --phy, or --config
    with a COM workbook; its threshold is the limit unless --min-com is given. Settings with a
    receiver FFE, such as 200gbase-kr1, give a provisional figure. Those of a chip-to-module
    channel, such as 100gaui-1-c2m, are judged by eye height and VEC.

    \b
    Examples:
      comtl com thru.s4p --fext "fext*" --next "next*" --config ck_cr.xlsx
      comtl com cable/ --phy 100gbase-cr1 --sweep "host_length=[60:20:160]"
      comtl com cable/ --phy 100gbase-cr1 --model board.toml --longest-host
    """,
    options=(
        Option(
            "--sweep",
            "sweeps",
            "Give a row for each of these values, of a workbook's keyword, host_length or host_zc. "
            "Give it twice for a grid.",
            "KEYWORD=LIST",
            parse_sweep,
            repeatable=True,
        ),
        Option(
            "--longest-host",
            "longest_host",
            "Find, to 1 mm, how long the host boards may be before COM falls below its limit.",
        ),
        Option(
            "--noise-path",
            "noise_path",
            "Find the noise for a receiver's tolerance test, injected by this path.",
            "FILE",
        ),
    ),
    check_columns={"com_db": ".2f", "eh_mv": ".1f", "vec_db": ".2f"},
    check_extras={"com_method": "method", "com_search": "search"},
)

SKEW = Declaration(
    name="skew",
    title="P/N skew",
    implementation="comtl.metrics.skew:Skew",
    limits=("max_skew",),
    uses=Uses(keys.limits("max_skew")),
    check_columns={"skew_ps": ".2f"},
)

TDR = Declaration(
    name="tdr",
    title="Impedance profile",
    implementation="comtl.metrics.tdr:Tdr",
    needs_through=False,
    limits=("min_z", "max_z"),
    uses=Uses(
        (keys.PHY, *_READING, *keys.limits("min_z", "max_z"), keys.TMIN, keys.TMAX),
        unflagged=(keys.FR,),
        shows_default=False,
        every_lane=True,
    ),
    summary="Differential impedance against time.",
    help="""The differential impedance from each end: its lowest, highest and mean within a window.

    No PHY is needed. One that has ERL settings lends its edge, filters and reference.

    \b
    Examples:
      comtl tdr cable.s4p -o profile.csv --plot profile.png
      comtl tdr coupons/ --min-z 90 --max-z 110 --tmin 0.2ns --tmax 1.5ns
    """,
    options=(
        Option(
            "--rise-time",
            "rise_time_ps",
            "The edge, 20% to 80%.  [default: 10, or the PHY's]",
            "ps",
            units.RISE_TIME.parse,
        ),
        Option(
            "--span",
            "span_ns",
            "The longest round trip to show.  [default: the channel's]",
            "ns",
            units.TIME.parse,
        ),
        _END,
        _LEGS,
    ),
    lane_file="--output",
)

# In the order of their columns in `check`.
METRICS = {metric.name: metric for metric in (ILD, ICN, ERL, COM, SKEW, TDR)}


def _uses_of_check() -> Uses:
    """Return the settings of `check`: flags for all limits, and files alone for most others."""
    every = dict.fromkeys(s for one in METRICS.values() for s in one.uses.settings)
    limits = [setting for setting in every if setting.key.startswith("limits.")]
    flags: keys.Settings = (keys.PHY, keys.CONVENTION, *keys.HOSTS)
    flags = (*flags, *_READING, *keys.EXPECTED, *limits)
    others = tuple(setting for setting in every if setting not in flags)
    return Uses(flags, unflagged=others, default_phy=None, keywords=True, every_lane=True)


CHECK = Declaration(
    name="check",
    title="Channel check",
    implementation="comtl.metrics.check:Checklist",
    noun="lane",
    takes_aggressors=True,
    uses=_uses_of_check(),
    summary="Every figure of each lane, and one verdict.",
    help="""Loss, FOM_ILD, ICN, ERL, COM and P/N skew, a row for each victim lane.

    FILES are folders, archives, multi-lane files, or a manifest from --list. Each through file's
    aggressors are found by name. Give --spec, --phy, or --config with a COM workbook.

    \b
    Examples:
      comtl check supplier.zip --spec 400gbase-cr4 --report lot.html
      comtl check lot17/ --config ck_cr.xlsx --config limits.toml --junit lot.xml
      comtl check connector.s16p --phy 100gbase-kr1 --reverse 3 --reverse 4
    """,
    options=(
        Option("--only", "only", f"These of {', '.join(METRICS)}.", "LIST", repeatable=True),
        Option("--skip", "skip", "All but these figures.", "LIST", repeatable=True),
        _AT,
    ),
)

# It runs over lots as a metric does, but gives no verdict, and has a command of its own.
PCB_PATH = Declaration(
    name="pcb-path",
    title="Paths with host boards",
    implementation="comtl.building.pcb_path:PcbPath",
    noun="path",
    uses=Uses(
        (keys.PHY, keys.R0, *keys.BOARDS, keys.PACKAGE, keys.PACKAGE_LENGTH, *_READING),
        every_lane=True,
    ),
)


def commands() -> dict[str, Declaration]:
    """Return the declarations of `check` and of each metric that has a command, by name."""
    return {one.name: one for one in (CHECK, *METRICS.values()) if one.summary}
