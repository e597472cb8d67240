// The settings that a planner turns. Each control is one key of the scenario.

import { app, change, same } from "./app.js";
import { $, button, chip, el, put, select } from "./dom.js";

const scaled = (factor, zero = 0) => ({ show: (value) => value * factor - zero, read: (shown) => (shown + zero) / factor });
const minutes = { ...scaled(1 / 60), step: 0.5 };
const price = { step: "any", mayBeEmpty: true };
const GROUPS = {
  Riders: [
    { key: "demand.date", label: "Date", make: dates },
    { key: "demand.period", label: "Period", make: periods },
    { key: "demand.scale", label: "Demand growth (%)", ...scaled(100, 100), slider: () => [-50, 100] },
  ],
  Trains: [
    { key: "trains.fleet", label: "Fleet", slider: (fleet) => [1, Math.max(2 * fleet, 10)] },
    { key: "trains.capacity", label: "Riders a train", step: 50 },
    { key: "trains.max_load", label: "Load limit (%)", ...scaled(100), step: 5 },
  ],
  "Headways (minutes)": [
    { key: "rules.min_headway_s", label: "Shortest", ...minutes },
    { key: "rules.max_headway_s", label: "Longest", ...minutes },
  ],
  Weights: [
    { key: "weights.waiting", label: "An hour's wait" },
    { key: "weights.distance", label: "A train-km" },
    { key: "weights.balance", label: "Uneven loads", step: 100 },
  ],
  "The whole day": [{ key: "day.max_train_km", label: "Km budget", make: budget }],
  Prices: [
    { key: "costs.per_train_km", label: "A train-km", ...price },
    { key: "costs.per_kwh", label: "A kWh", ...price },
    { key: "costs.per_paid_hour", label: "A driver's hour", ...price },
    { key: "costs.per_train_day", label: "A train for a day", ...price },
  ],
};
const CONTROLS = Object.values(GROUPS).flat();
const set = (key, value) => change({ settings: { [key]: value } });
const tidy = (value) => Number(value.toFixed(6));

let drawn = [], drawnFor = null;
const changes = el("div");

/** Fit the controls to a line's first answer. They are made anew only if they must be, as one may be half typed in. */
export function makeControls(answer) {
  if (!same(drawnFor, answer.choices)) {
    drawn = [];
    drawnFor = answer.choices;
    const control = (each) => {
      const { inputs, show, fit } = (each.make ?? number)(each, answer), id = `set-${each.key}`;
      if (!inputs) return null;
      inputs[0].id = id;
      const element = el("div", { class: "control" }, el("label", { for: id }, each.label), inputs);
      drawn.push({ key: each.key, element, show, fit });
      return element;
    };
    put($("controls"), Object.entries(GROUPS).map(([title, own]) => [el("h3", {}, title), own.map(control)]), changes);
  }
  for (const { key, fit } of drawn) fit?.(answer.values[key]);
}

/** Show the values that an answer was worked out with, and list the changes that have no control. */
export function showValues({ values }) {
  const { settings, mode } = app.state;
  for (const { key, element, show } of drawn) {
    element.classList.toggle("changed", key in settings);
    show(values[key]);
  }
  const own = Object.keys(settings);
  const words = (key) => (app.labels[key] ?? key) + (typeof settings[key] === "object" ? "" : `: ${settings[key]}`);
  const others = own.filter((key) => !CONTROLS.some((each) => each.key === key));
  const back = () => change({ mode: "integer", settings: Object.fromEntries(own.map((key) => [key, undefined])) });
  put(
    changes,
    (others.length > 0 || mode !== "integer") && el("h3", {}, "Also changed"),
    others.map((key) => chip(words(key), () => set(key, undefined))),
    mode !== "integer" && chip(`${app.labels.mode}: ${mode}`, () => change({ mode: "integer" })),
    own.length > 0 && el("p", {}, button("Back to the scenario's values", back)),
  );
}

function number({ key, label, step = 1, slider, mayBeEmpty, show = Number, read = Number }) {
  const oninput = ({ target }) => {
    if (target.value === "") return mayBeEmpty && set(key, null);
    for (const other of inputs) if (other !== target) other.value = target.value;
    set(key, tidy(read(Number(target.value))));
  };
  const inputs = [el("input", { type: "number", step, oninput })];
  if (slider) inputs.push(el("input", { type: "range", oninput, "aria-label": `${label}, slider` }));
  const typing = (input) => input === document.activeElement && input.type === "number" && input.value !== "";
  return {
    inputs,
    show: (value) => inputs.forEach((input) => typing(input) || (input.value = value == null ? "" : tidy(show(value)))),
    fit: slider && ((value) => ([inputs[1].min, inputs[1].max] = slider(value))),
  };
}

/** A list that also holds whatever the scenario has, if that is none of its options. */
function list(key, options, read = String) {
  const input = select(options, null, { onchange: () => set(key, read(input.value)) });
  const show = (value, words = value) => {
    if (![...input.options].some((option) => option.value === value)) input.prepend(el("option", { value }, words));
    input.value = value;
  };
  return { inputs: [input], show };
}

function dates({ key }, { choices }) {
  if (!choices.dates.length) return {};
  const kinds = [["all", "Mean of all days"], ["weekdays", "Mean weekday"], ["weekends", "Mean weekend day"]];
  const { inputs, show } = list(key, [...kinds, ...choices.dates], (text) => text.split("|"));
  return { inputs, show: (value = ["all"]) => show(value.join("|"), value.length > 1 ? `Mean of ${value.length} days` : value[0]) };
}

function periods({ key }, { choices }) {
  return choices.periods.length ? list(key, choices.periods) : {};
}

function budget({ key }, { choices }) {
  const km = el("input", { type: "number", step: 100, "aria-label": "Km for the day", oninput: () => km.value && set(key, Number(km.value)) });
  const kinds = [["", "No limit"], ...(choices.has_today ? [["current", "Today's km"]] : []), ["km", "So many km"]];
  const kind = select(kinds, null, { onchange: () => set(key, kind.value === "km" ? Number(km.value) || 10000 : kind.value || null) });
  const row = [el("span"), km];
  const show = (value) => {
    kind.value = typeof value === "number" ? "km" : (value ?? "");
    row.forEach((part) => (part.hidden = kind.value !== "km"));
    if (kind.value === "km" && km !== document.activeElement) km.value = value;
  };
  return { inputs: [kind, ...row], show };
}
