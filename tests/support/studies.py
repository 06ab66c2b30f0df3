import arraysmith


def dipole(*studies, **keys):
    element = {"type": "dipole", "length": "0.5 lambda", "radius": "1 mm"}
    return arraysmith.design(**{"kind": "wire", "frequency": "300 MHz", "element": element, "studies": studies, **keys})


def sweep(key, start, stop, points=3, **keys):
    return {"type": "sweep", "fields": [{"key": key, "start": start, "stop": stop, "points": points}], **keys}


def column(result, name):
    return result.tables["points"][name]


RESONANCE = {
    "type": "optimize",
    "fields": [{"key": "element.length", "min": "0.4 lambda", "max": "0.55 lambda"}],
    "goals": [{"figure": "ports.reactance_ohm", "aim": "target"}],
}
