"""What a program can rely on, as plain data. A release is recorded once, from its own code:

python -m tests.compat.interface > tests/compat/interface-RELEASE.json
"""

import dataclasses
import inspect
import json
import shutil
import tempfile
from pathlib import Path

import typer.main

import turnback
from turnback.cli import app

FILES = Path(__file__).parent / "format-1"
QUICK = {"seeds": 3, "iterations": 5, "population": 8, "jobs": 1}
UNDOCUMENTED = {
    turnback.Result: "page remarks scope",
    turnback.PlanResult: "solution",
    turnback.DayResult: "frame schedule scored paired paired_scored",
    turnback.Scenario: "loader selector remarks problem_in day_around",
}


def exported():
    for module in (turnback, turnback.study, turnback.heuristics):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def parameters(function):
    """Return each parameter's kind and default, in order. A default that is a function has no stable spelling."""
    return {
        p.name: {"kind": p.kind.name.lower()}
        | ({} if p.default is p.empty else {"default": "a function" if callable(p.default) else repr(p.default)})
        for p in inspect.signature(function).parameters.values()
    }


def attributes(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    left_out = {*dir(ValueError), *(name for base in kind.__mro__ for name in UNDOCUMENTED.get(base, "").split())}
    return sorted(name for name in {*fields, *dir(kind)} - left_out if not name.startswith("_"))


def python_interface():
    found = {"names": [], "signatures": {}, "attributes": {}}
    for name, value in exported():
        found["names"].append(name)
        if inspect.isclass(value):
            found["attributes"][name] = attributes(value)
            for attribute in attributes(value):
                if callable(method := getattr(value, attribute, None)) and inspect.isroutine(method):
                    found["signatures"][f"{name}.{attribute}"] = parameters(method)
        # Plans and stopping rules are the only values that users build themselves.
        if callable(value) and (not inspect.isclass(value) or value in (turnback.Plan, turnback.heuristics.Stop)):
            found["signatures"][name] = parameters(value)
    return found


def command_line(command=None, words="turnback"):
    """Return each command's arguments, by position, and its options, by flag."""
    command = command or typer.main.get_command(app)
    found, position = {words: {}}, 0
    for p in command.params:
        position += p.param_type_name == "argument"
        for flag in p.opts if p.param_type_name == "option" else [f"argument {position}"]:
            found[words][flag] = {
                "required": p.required,
                "takes_a_value": not getattr(p, "is_flag", False),
                "repeats": p.multiple,
                "default": repr(p.default),
            }
    for name, inner in getattr(command, "commands", {}).items():
        found |= command_line(inner, f"{words} {name}")
    return found


def results(folder):
    """Yield a result of every command, and of every way in which one can fail to find a plan."""
    scenario = turnback.load(FILES / "scenario.toml")
    starved, crowded = scenario.with_settings({"trains.fleet": 1}), scenario.with_settings({"trains.max_load": 1.6})
    no_room = scenario.with_settings({"line.depots.0.berths": 0})
    example = turnback.load(overrides={"day.service": "07:00-09:00"})
    running = scenario.with_settings({"current.timetable": "timetable.csv", "costs.per_train_km": 5})
    shutil.copy(FILES / "timetable.csv", folder / "copy.csv")
    study = turnback.study
    yield "plan", turnback.plan(example)
    yield "plan by a heuristic", turnback.plan(scenario, solver="pso")
    yield "plan, with none", turnback.plan(starved)
    yield "evaluate", turnback.evaluate(starved)
    yield "analyze", turnback.analyze(scenario)
    yield "day", turnback.day(example)
    yield "day, with riders left behind", turnback.day(crowded.with_settings({"demand.scale": 3}), mode="ratio")
    yield "day, paired", turnback.day(scenario, paired=True)
    yield "day, with none", turnback.day(no_room)
    yield "check", turnback.check(scenario, FILES / "timetable.csv")
    yield "check, with faults", turnback.check(starved, FILES / "timetable.csv")
    yield "day, by hours", turnback.day(example, mode="integer")
    yield "day, with crew", turnback.day(scenario, mode="trips", effort="quick", crew=True)
    yield "check, of a feed", turnback.check(example)
    yield "simulate", turnback.simulate(example)
    yield "simulate, against today", turnback.simulate(running, folder / "copy.csv", delays=True, runs=2, crew=True)
    yield "replan, a closure", turnback.replan(running, at="08:20", minutes=10, block="B", to="C")
    yield "replan, a withdrawal", turnback.replan(running, at="08:20", withdraw="T01")
    yield "crew", turnback.crew(running)
    yield "crew, with none", turnback.crew(running.with_settings({"crew.max_duty_min": 12}))
    yield "compare", study.compare(scenario, **QUICK)
    yield "compare, with no plan", study.compare(starved, **QUICK)
    yield "ablation", study.ablation(scenario, **QUICK)
    yield "sensitivity", study.sensitivity(scenario, {"trains.fleet": [1, 9], "rules.min_headway_s": [5000]})
    yield "pareto", study.pareto(scenario)
    yield "pareto, with no plan", study.pareto(starved)
    yield "init", turnback.init(folder / "new")


def json_types(value, path="", found=None):
    """Return the types found at each path of some JSON. A list's entries share one path."""
    found = {} if found is None else found
    found[path] = sorted({*found.get(path, []), "null" if value is None else type(value).__name__})
    if isinstance(value, dict):
        for key, item in value.items():
            json_types(item, f"{path}.{key}", found)
    elif isinstance(value, list):
        for item in value:
            json_types(item, f"{path}[]", found)
    return found


def outputs():
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, result in results(Path(folder)):
            found[name] = {"json": json_types(result.to_dict()), "tables": {}, "charts": [], "files": []}
            if isinstance(result, turnback.Result) and not getattr(result, "diagnosis", None):
                # A working timetable has a column for each trip.
                tables = {n: t.columns[: 1 if n.startswith("timetable") else None] for n, t in result.tables().items()}
                files = [path.name for path in result.write(Path(folder) / name)]
                found[name] |= {"tables": tables, "charts": list(result.charts()), "files": files}
    return found


def describe():
    return {"python": python_interface(), "commands": command_line(), "outputs": outputs()}


def compact(value, depth=0):
    """Return JSON with one line for each pinned fact."""
    if not isinstance(value, dict) or not any(isinstance(item, dict | list) for item in value.values()):
        return json.dumps(value, ensure_ascii=False)
    pad = " " * (depth + 1)
    lines = [f"{pad}{json.dumps(key, ensure_ascii=False)}: {compact(item, depth + 1)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{pad[1:]}}}"


if __name__ == "__main__":
    print(compact(describe()))
