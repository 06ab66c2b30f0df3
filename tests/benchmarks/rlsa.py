"""A radial line slot antenna of 0.6 m: analysed, designed, and one of the paper's small models as a slider moves it."""

import itertools

GUIDE = {"kind": "rlsa", "frequency": "12 GHz", "height": "3 mm", "permittivity": 1.53, "slot_width": "1 mm"}
SPIRAL = {"type": "spiral", "first_radius": "20 mm", "turns": 13.5, "pair_spacing": "10.7 mm", "slot_length": "9 mm"}
LIVE_SECONDS = 0.2


def solving(*layouts, with_views=False, **keys):
    """Takes the layouts in turn, and keeps no result, so that nothing is reused."""

    def prepare():
        import arraysmith

        arraysmith.solve(arraysmith.design(**GUIDE, layout={"type": "designed", "diameter": "90 mm", "steps": 1}))
        designs = itertools.cycle([arraysmith.design(**GUIDE, **keys, layout=layout) for layout in layouts])

        def job():
            result = arraysmith.solve(next(designs))
            assert not with_views or (result.sheets and result.views)
            metrics = dict(result.metrics)
            return {**metrics, "note": f"{metrics['slots']:,} slots, {metrics['aperture_efficiency']:.1%}"}

        return job

    return prepare


ANALYSED, SLIDER = "Slots, 0.6 m analysed", "Slots, 34 pairs with plots and views"
DESIGNED = {0.6: "Slots, 0.6 m designed", 0.3: "Slots, 0.3 m designed"}
REFINED = "Slots, 0.6 m designed, refined, 20 steps"
JOBS = {
    ANALYSED: solving(SPIRAL),
    "  with its plots and views": solving(SPIRAL, with_views=True),
    "  with the refined basis": solving(SPIRAL, basis="refined"),
    "Slots, 0.3 m analysed": solving({**SPIRAL, "turns": 6.1}),
    "  ten times the slots": solving({**SPIRAL, "turns": 21.5}),
    SLIDER: solving(
        *({"type": "spiral", "first_radius": f"{radius} mm", "pairs": 34} for radius in (55, 56, 57)),
        with_views=True,
        probe_radius="12 cm",
    ),
    **{name: solving({"type": "designed", "diameter": diameter}) for diameter, name in DESIGNED.items()},
    REFINED: solving({"type": "designed", "diameter": 0.6, "steps": 20}, basis="refined"),
}


def verdicts(results):
    def in_lu(name):
        return results[name]["seconds"] / results["1 LU"]["seconds"]

    analysed, slider = results[ANALYSED], results[SLIDER]["seconds"]
    found = [
        (in_lu(ANALYSED) <= 2, f"{analysed['slots']:,} slots are analysed in {in_lu(ANALYSED):.2f} LU; the limit is 2"),
        (analysed["megabytes"] <= 1000, f"that takes {analysed['megabytes']:.0f} MB; the limit is 1,000 MB"),
        (in_lu(DESIGNED[0.6]) <= 80, f"0.6 m is designed in {in_lu(DESIGNED[0.6]):.1f} LU; the limit is 80"),
        (in_lu(REFINED) <= 80, f"with the refined basis in {in_lu(REFINED):.1f} LU; the limit is 80"),
        (slider <= LIVE_SECONDS, f"34 pairs follow a slider in {slider:.2f} s; the limit is {LIVE_SECONDS} s"),
    ]
    for job, target in ((DESIGNED[0.6], 0.8), (REFINED, 0.8), (DESIGNED[0.3], 0.7)):
        efficiency, ratio = (results[job][name] for name in ("aperture_efficiency", "axial_ratio_db"))
        text = f"{job}: reaches {efficiency:.1%} at an axial ratio of {ratio:.2f} dB"
        found.append((efficiency >= target and ratio < 1, f"{text}; the targets are {target:.0%} and 1 dB"))
    return found
