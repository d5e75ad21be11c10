"""Sorting files into sets by their names alone."""

import random
from pathlib import Path

import pytest

from comtl.delivery.deliveries import deliver
from comtl.delivery.inputs import Inputs
from comtl.delivery.matching import Throughs, matching
from comtl.delivery.names import read_names
from comtl.delivery.sorting import by_name, errors_for_incomplete_sets
from comtl.run.comparing import copied

REAL = [
    ("CA_19p75dB_thru", ["CA_19p75dB_fext1", "CA_19p75dB_fext7"], ["CA_19p75dB_next8"]),
    ("CA_10dB_thru", ["CA_10dB_fext1"], []),
    ("C2M__Z100_IL14_THRU", ["C2M__Z100_IL14_FEXT1"], ["C2M__Z100_IL14_NEXT4"]),
    ("C2M__Z100_IL1_THRU", [], ["C2M__Z100_IL1_NEXT4"]),
    ("TEC_W27in_THRU_G14G15_07202016", ["TEC_W27in_FEXT_G17G18_to_G14G15_07212016"], []),
    ("TEC_W27in_THRU_G17G18_07212016", ["TEC_W27in_FEXT_G14G15_to_G17G18_07202016"], []),
    ("KR_400mm_thru1", ["KR_400mm_xtalk1_Fext"], ["KR_400mm_xtalk4_Next"]),
    ("pcb_hst_S4_20_t", ["pcb_hst_S4_20_f1"], ["pcb_hst_S4_20_n1"]),
    ("DPO_4in_Meg7_THRU", ["DPO_4in_Meg7_FENG1415"], ["DPO_4in_Meg7_NENF89"]),
    ("nextgen_thru", ["nextgenFext1"], []),
    ("cable9", [], ["cable9 NEXT 2"]),
    ("coupon_n1", [], []),
    ("one/victim_thru", ["one/fext_2"], ["one/next_1"]),
    ("two/SerDes_Demo_02_Thru", ["two/FCI_CC_Long_Link_Pair_2_to_Pair_9_FEXT"], []),
    ("three/lane", ["three/FEXT/a"], ["three/NEXT/a"]),
]


def test_real_names_find_their_sets_in_one_delivery():
    delivery = by_name(sorted(f"{n}.s4p" for t, fext, near in REAL for n in (t, *fext, *near)))
    found = {
        one.through[:-4]: [
            [a.source[:-4] for a in one.aggressors if a.kind == k] for k in ("fext", "next")
        ]
        for one in delivery.sets
    }
    assert (found, delivery.unplaced) == ({t: [fext, near] for t, fext, near in REAL}, {})


@pytest.mark.parametrize(
    ("names", "why", "incomplete"),
    [
        ("a_thru a_fext1 b_fext1", "fits no", 0),
        ("a_thru b_thru fext1", "several", 2),
        ("a_thru1 a_thru2 a_fext1", "several", 2),
        ("a_thru b_thru a_xtalk1", "whether FEXT or NEXT", 1),
        ("a_thru a_fext_next", "whether FEXT or NEXT", 1),
        ("a_thru a_fext1 aa_next1", "fits no", 1),
        ("lane1_thru lane2_fext1", "fits no", 1),
        ("L2_thru L2_L1_next", "fits no", 1),
        ("L1_thru L2_thru L2_L1_next", "several", 2),
        ("c1/a_thru c1/other/a_fext1", "fits no", 1),
        ("cable_1_thru cable_1_fext_1 cable_2_next_1", "fits no", 1),
        ("sn_100001_thru sn_100001_fext1 sn_100002_fext1", "twice", 1),
        ("a_thru a_fext1 a_fext1.s4p.gz", "twice", 1),
    ],
)
def test_a_crosstalk_file_without_one_place_is_an_error(names, why, incomplete):
    files = [name if "." in name else f"{name}.s4p" for name in names.split()]
    delivery = by_name(files)
    assert why in delivery.unplaced[files[-1]]
    assert len(delivery.unplaced) == 1
    assert len(delivery.incomplete) == incomplete
    assert incomplete or files[-1] in delivery.sets[0].doubts[0].finding


@pytest.mark.parametrize(
    "sets",  # each is a through, then its aggressors
    [
        "K_wXTALK_10_thru K_wXTALK_10_fext1; K_wXTALK_11_thru K_wXTALK_11_fext1",
        "C_withXtalk_1 C_withXtalk_1_next1; C_thru_withXtalk_2 C_next1_withXtalk_2",
        "NextGen_4in_THRU NextGen_4in_FEXT1; Next_Gen_8in Next_Gen_8in_NEXT1",
        "Pair_9_Thru Pair_2_to_Pair_9_FEXT; Pair_2_Thru Pair_9_to_Pair_2_FEXT; Pair_5_Thru",
        "L1_thru L2_NEXT_to_L1; L2_thru L1_NEXT_to_L2",
        "L1_thru L1_fext_from_L2; L2_thru L2_fext_from_L1",
        "lane1_thru lane1_fext_lane2; lane2_thru lane2_fext_lane1",
        "P1TX1_P2RX1_THRU P1TX2_P2RX1_FEXT P2TX2_P2RX1_NEXT; P1TX2_P2RX2_THRU P1TX1_P2RX2_FEXT",
        "P1_TX1_P2_RX1_thru P2_TX2_P2_RX1_next; P2_TX1_P1_RX1_thru P1_TX2_P1_RX1_next",
        "thru_TX1RX1 fext_TX2RX1; thru_TX2RX2 fext_TX1RX2",
        "RX1_TX1_thru RX1_TX2_fext; RX2_TX2_thru RX2_TX1_fext",
        "A2B2_C2D2_THRU_1in A1B1_C2D2_FEXT_1in; A2B2_C2D2_THRU_12in A1B1_C2D2_FEXT_12in",
        "New_THRU/B2_A2B2_C2D2_THRU New_FEXT/B2_RC5_A1B1_C2D2_FEXT",
        "c1/c1_thru c1/xtalk/FEXT/c1_1 c1/xtalk/NEXT/c1_1",
        "cable_IL pair2_FEXT pair3_NEXT; diff_2xthru",
        "Thru_0.5m FEXT1_0.5m; Thru_1.5m FEXT1_1.5m",
        "Thru_12 FEXT1_12; Thru_20 FEXT1_20",
        "link_thru1 link_fext1_1 link_fext1_2; link_thru2 link_fext2_1 link_fext2_2",
        "Case4_20_T_D13 Case4_20_F_D13 Case4_20_N1_D13",
        "sn_100001_thru sn_100001_fext1; sn_100002_thru sn_100002_fext1",
        "cable cable_fext1; cable_long cable_long_fext1",
        "a_thru.s4p.zip/a_thru a_fext1.s4p.zip/a_fext1",
    ],
)
def test_an_aggressor_joins_the_through_with_its_receiver(sets):
    wanted = {own[0]: sorted(own[1:]) for own in map(str.split, sets.split(";"))}
    delivery = by_name(sorted(f"{name}.s4p" for name in sets.replace(";", "").split()))
    found = {s.through[:-4]: sorted(a.source[:-4] for a in s.aggressors) for s in delivery.sets}
    assert (found, delivery.unplaced) == (wanted, {})


@pytest.mark.parametrize(
    "names",
    [
        "a_thru_A1 a_fext_B1_to_A1 a_fext_A1_to_B1",
        "thru_Tx7_to_Rx7 fext_Tx6_to_Rx7 fext_Tx7_to_Rx6",
        "Pair_2_Thru Pair_2_to_Pair_9_FEXT",
        "P1TX2_P2RX2_thru P1TX2_P2RX1_fext",
    ],
)
def test_crosstalk_into_a_missing_victim_joins_no_neighbour(names):
    files = [f"{name}.s4p" for name in names.split()]
    delivery = by_name(files)
    assert (list(delivery.unplaced), delivery.incomplete) == (files[-1:], {})


@pytest.mark.parametrize(
    ("names", "incomplete"),  # the last is crosstalk that has no through in its folder
    [
        ("x/a_thru x/b_thru y/c_thru x/c_fext1", "x/a_thru x/b_thru"),  # those beside it
        ("x/a_thru y/z/c_thru w/v/c_fext1", "y/z/c_thru"),  # else those that its name fits
        ("x/a_thru y/b_thru x/z/c_fext1", "x/a_thru"),  # else those above
        ("x/z/a_thru y/b_thru x/c_fext1", "x/z/a_thru"),  # or below
        ("x/y/a_thru w/v/b_thru x/z/c_fext1", "x/y/a_thru"),  # else in the folders beside it
        ("x/y/a_thru w/v/c_fext1", ""),
        ("Pair_2_Thru other_thru Pair_2_to_Pair_9_FEXT", "other_thru"),
    ],
)
def test_the_sets_that_may_own_a_stray_aggressor(names, incomplete):
    delivery = by_name([str(Path(f"{name}.s4p")) for name in names.split()])
    assert sorted(delivery.incomplete) == [str(Path(f"{name}.s4p")) for name in incomplete.split()]


@pytest.mark.parametrize(
    ("sets", "doubted"),  # each set with its numbers of FEXT and NEXT
    [
        ("x/red:10 x/blue:21 x/green:21", "x/red"),
        ("red.zip/red/red:11 blue.zip/1/2/blue:12", "red.zip/red/red"),
        ("x/red:22 x/blue:22 x/again/late/green:12", "x/again/late/green"),
        ("mon/sn1:34 mon/sn2:34 tue/sn3f:33 tue/sn4:33", "tue/sn3f tue/sn4"),
        ("x/1/a:10 y/2/b:21 y/3/c:21", "x/1/a"),
        ("x/red:21 x/blue:12", "x/blue x/red"),
        ("x/a:34 y/z/b:34 x/c:00", ""),
        ("dac/dac1:34 dac/dac2:34 kr/slot1:21 kr/slot2:21", ""),
        ("qsfp/sn1:34 qsfp/sn2:34 osfp/sn1:78 osfp/sn2:78", ""),
        ("dac_2m_sn1:34 backplane:21", ""),
    ],
)
def test_a_set_is_held_against_its_siblings_in_the_whole_run(sets, doubted):
    files = []
    for name, (fext, near) in (one.split(":") for one in sets.split()):
        roles = [*(f"fext{n}" for n in range(int(fext))), *(f"next{n}" for n in range(int(near)))]
        files += [str(Path(f"{name}_{role}.s4p")) for role in ("thru", *roles)]
    found = deliver(Inputs(items=files)).sets
    names = [Path(one.through).as_posix().removesuffix("_thru.s4p") for one in found if one.doubts]
    assert sorted(names) == doubted.split()


@pytest.mark.parametrize(("lost", "incomplete"), [("x/a_extra", "x/a"), ("x/odd", "x/a x/b")])
def test_a_file_that_proves_to_be_crosstalk_spoils_the_sets_that_it_may_belong_to(lost, incomplete):
    def path(name):
        return str(Path(f"{name}.s4p"))

    sets = by_name([path(name) for name in ("x/a", "x/b", "y/a", lost)]).sets
    assert sorted(errors_for_incomplete_sets([path(lost)], sets)) == list(
        map(path, incomplete.split())
    )


def test_copies_are_doubted_in_every_file_that_has_them():
    doubts = copied([("a", "1"), ("b", "1"), ("c", "1"), ("d", "2"), ("d", "2"), ("e", None)])
    assert [file for file, _ in doubts] == ["a", "b", "c"]
    assert "that of b and 1 more, so" in doubts["a", "1"].finding
    assert "that of a, so" in copied([("a", "1"), ("b", "1")])["b", "1"].finding


@pytest.mark.parametrize(
    "sets",
    [
        "BP_THRU BP_FENG1415 BP_FENH1415 BP_NENF1415 BP_NENG1415",
        "thru_TP0_Tx7_to_TP1a_Tx7 FEXT_TP0_Tx6_to_TP1a_Tx7 NEXT_TP1a_Rx1_to_TP1a_Tx7;"
        "thru_TP4a_Rx7_to_TP5_Rx7 FEXT_TP4a_Rx6_to_TP5_Rx7 NEXT_TP5_Tx7_to_TP5_Rx7",
        "thru_Host_Tx1_to_Mod_Tx1 NEXT_Mod_Rx2_to_Mod_Tx1;"
        "thru_Host_Tx2_to_Mod_Tx2 NEXT_Mod_Rx1_to_Mod_Tx2",
        "thru_Tx1_to_Tx1 next_Rx1_to_Tx1; thru_Rx1_to_Rx1 next_Tx1_to_Rx1",
    ],
)
def test_a_row_of_pins_counts_and_what_follows_to_receives(sets):
    test_an_aggressor_joins_the_through_with_its_receiver(sets.replace(";", "; "))


@pytest.mark.parametrize(
    ("through", "aggressor"),
    [
        ("cable_sn{}_thru", "cable_sn{}_pair2_fext"),
        ("cable_sn{}_2m_thru", "sn{}_next1"),
        ("cable_{:06}_thru", "cable_{:06}_fext1"),
    ],
)
def test_an_aggressor_is_held_against_one_through_of_a_large_lot(through, aggressor):
    throughs = read_names([f"{through.format(n)}.s4p" for n in range(200)])
    (name,) = read_names([f"{aggressor.format(77)}.s4p"])
    assert Throughs(throughs).candidates(name) == [throughs[77]]


def test_the_index_finds_what_a_search_of_every_through_finds():
    rng, words = random.Random(1), ["ca", "bp", "sn1", "sn2", "tx1", "rx2", "to", "cal", "200101"]

    def names(role):
        stems = ([*rng.sample(words, rng.randint(0, 4)), role] for _ in range(6))
        return read_names([f"{'_'.join(stem)}.s4p" for stem in stems])

    for _ in range(100):
        throughs = names("thru")
        for name in names("fext"):
            same_key = [through for through in throughs if through.key == name.key]
            wanted = matching(name, same_key or throughs)
            assert matching(name, Throughs(throughs).candidates(name)) == wanted
