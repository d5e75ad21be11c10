"""A metric that is declared in the registry has its command, its --only and its part in check."""

from dataclasses import dataclass

import pytest
from support.networks import F_GHZ, loss_db

import comtl
from comtl.display.tables import Column
from comtl.metrics import registry
from comtl.metrics.base import Metric, Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.results import Judged
from comtl.settings import keys
from comtl.settings.request import Uses
from comtl.verdict.needs import Needs

LOW_LOSS = registry.Declaration(
    name="lowloss",
    title="Loss at the first point",
    implementation=f"{__name__}:LowLoss",
    limits=("max_il",),
    uses=Uses((keys.PHY, *keys.READING, *keys.limits("max_il"))),
    summary="Loss at the first point.",
    check_columns={"low_loss_db": ".2f"},
)
EXPECTED_DB = loss_db(F_GHZ[0], 0.2)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LowLossResult(Judged):
    low_loss_db: float


class LowLoss(Metric):
    declared = LOW_LOSS

    def needs(self, victim):
        return [Needs(of="the loss", limits=("max_il",), used_ghz=(0, 1))]

    def analyse(self, victim, evidence):
        lane = victim.through
        checks = tuple(evidence.judge(self.limits, "max_il", db := float(lane.il_db[0])))
        return LowLossResult(file=lane.name, ports=lane.ports, low_loss_db=db, checks=checks)

    @property
    def tables(self):
        return LowLossTables(self)


class LowLossTables(Tables):
    def columns(self):
        loss = ResultColumn("low_loss_db", "Low loss", "dB", ".3f", get=lambda r: r.low_loss_db)
        return [*HEAD, loss, *TAIL]

    def values(self):
        return {}

    def heading(self):
        return []


@pytest.fixture
def declared(monkeypatch, save):
    monkeypatch.setitem(registry.METRICS, LOW_LOSS.name, LOW_LOSS)
    save("a.s4p")


@pytest.mark.parametrize("command", ["lowloss", "check --phy 100gbase-kr4 --only lowloss"])
def test_a_new_metric_needs_only_its_declaration(run, declared, command):
    result = run(f"{command} a.s4p --max-il 0.5 --format json")
    assert result.status == 1, result.err
    assert result.rows[0]["low_loss_db"] == pytest.approx(EXPECTED_DB)
    assert result.rows[0]["max_il_margin_db"] == pytest.approx(0.5 - EXPECTED_DB)
    assert "Low loss" in run(f"{command} a.s4p").out


def test_its_column_reaches_the_library(run, declared):
    (lane,) = comtl.check("a.s4p", phy="100gbase-kr4", only="lowloss")
    assert lane.to_dict()["low_loss_db"] == pytest.approx(EXPECTED_DB)


def test_a_misspelt_key_is_an_error_and_no_dash():
    with pytest.raises(KeyError):
        Column("fom_idl_db", "FOM_ILD").text({"fom_ild_db": 0.1})
