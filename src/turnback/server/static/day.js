// The day: planning it, its figures beside today's, and the queue of edits with their undo.

import { app, attempt, call, complain, on, remarks, remedies, remember } from "./app.js";
import { Diagram } from "./diagram.js";
import { $, button, el, figures, folded, put, table, warning } from "./dom.js";
import { closureTool, handleKey, tripTool } from "./editing.js";
import { beginJob, followJob } from "./job.js";

const FIRST_VIEW_S = 3 * 3600;
const PAUSE_MS = 700;
let rangeTimer = null;
let shown = null, shownFor = null, outcome = null, undone = [], done = [], queue = Promise.resolve(), waiting = [];

const diagram = new Diagram($("diagram"), {
  choose,
  move: (trip, value) => edit({ edit: "move", trip, value }),
  setEnd: (trip, end, value) => edit({ edit: end, trip, value }),
  close: drawTool,
});
const editor = { diagram, edit, choose, replan: (closure) => begin({ closure }), stopClosing: () => setClosing(false) };

/** Each step starts from the timetable that the one before left, so answers come in order. */
function inTurn(step) {
  queue = queue.then(async () => {
    $("tab-day").classList.add("busy");
    await step().catch((error) => (complain(error), diagram.draw()));
    $("tab-day").classList.remove("busy");
  });
}

/** `asked` may be a function of the chosen trip as it is by then. Moves that are still waiting are added up. */
function edit(asked) {
  const last = waiting.at(-1), trip = diagram.chosen;
  complain(null);
  if (asked.edit === "move" && last?.edit === "move" && last.trip === asked.trip) return void (last.value += asked.value);
  waiting.push(asked);
  inTurn(async () => {
    waiting.shift();
    const change = typeof asked === "function" ? asked(diagram.trips.find(({ name }) => name === trip)) : asked;
    if (!change) return;
    const from = app.state, answer = await call("edit", change);
    if (from.timetable !== app.state.timetable) return; // a variant was opened meanwhile
    outcome = null;
    advance(answer.timetable);
    take(answer, from.settings);
  });
}

function advance(timetable) {
  if (app.state.timetable) done.push(app.state.timetable);
  undone = [];
  app.state = { ...app.state, timetable };
}

function travel(from, to) {
  waiting.push({});
  inTurn(async () => {
    waiting.shift();
    if (!from().length) return;
    to().push(app.state.timetable);
    app.state = { ...app.state, timetable: from().pop() };
    outcome = diagram.closure = null;
    await load();
  });
}
const undo = () => travel(() => done, () => undone), redo = () => travel(() => undone, () => done);

async function load() {
  const { timetable, settings } = app.state;
  if (!timetable) return take(null);
  if (shown?.timetable === timetable && shownFor === settings) return draw();
  const answer = await call("day");
  if (timetable === app.state.timetable) take(answer, settings);
}

/** After an edit, the server sends only the trips that changed. */
function take(answer, settings) {
  const trips = new Map([...diagram.trips, ...(answer?.trips ?? [])].map((trip) => [trip.name, trip]));
  const before = shownFor === settings ? shown : null;
  [shown, shownFor] = [answer, settings];
  if (answer) {
    answer.change_h = before && answer.waiting_h - before.waiting_h;
    diagram.line = answer.line;
    diagram.trips = answer.names.map((name) => trips.get(name));
    diagram.faulty = new Set(answer.findings.filter((each) => each.is_fault).flatMap((each) => each.trips));
    remember();
  }
  clearTimeout(rangeTimer);
  if (answer?.gain) rangeTimer = setTimeout(() => fetchRange(answer).catch(complain), PAUSE_MS);
  draw();
}

/** The gain's range takes several more simulations, so it is asked for only once the edits pause. */
async function fetchRange(answer) {
  if (waiting.length) return void (rangeTimer = setTimeout(() => fetchRange(answer).catch(complain), PAUSE_MS));
  answer.gain = (await call("gain", { timetable: answer.timetable, settings: shownFor })).gain;
  if (shown === answer) drawGain();
}

function drawGain() {
  const gain = shown?.gain;
  if (!gain) return put($("day-gain")), put($("day-headline"));
  const label = `gain for riders; ${gain.range ? `range ${gain.range}` : "working out its range…"}`;
  put($("day-gain"), figures([[gain.value, label]]));
  put($("day-headline"), el("p", {}, gain.headline)); // below the tools, which must not move as it grows
}

function draw() {
  $("no-day").hidden = Boolean(shown);
  $("effort").value = app.state.effort;
  [$("undo").disabled, $("redo").disabled] = [!done.length, !undone.length];
  for (const id of ["close", "zoom-in", "zoom-out", "zoom-all", "show-today"]) $(id).disabled = !shown;
  if (!shown) [diagram.view, diagram.trips] = [null, []];
  else if (!diagram.view) diagram.look(busiest(diagram.trips) - FIRST_VIEW_S / 2, FIRST_VIEW_S);
  diagram.draw();
  drawTool();
  drawOutcome();
  drawGain();
  if (!shown) return put($("day-figures")), put($("day-answer"));
  const { fault_count: faults, change_h: change, findings } = shown, number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
  const waited = change ? `of waiting; ${change > 0 ? "+" : "−"}${number(Math.abs(change), 1)} h by this change` : "of waiting";
  const finding = ({ is_fault, message, trips }) => button(message, () => trips.length && choose(trips[0], true), { class: is_fault && "bad" });
  const misses = findings.filter((each) => !each.is_fault);
  const sound = shown.is_alone ? ["No faults", "it can be run", "good"] : ["Not alone", "other routes' trains are not checked", "bad"];
  const verdict = faults ? [`${number(faults)} fault${faults > 1 ? "s" : ""}`, "it cannot be run", "bad"] : sound;
  const titled = (each) => [el("h3", {}, each.title), table(each, each.rows.length <= 2 && each.columns.length > 3)];
  $("subtitle").textContent = shown.subtitle;
  put($("day-figures"), figures([
    [`${number(shown.waiting_h)} h`, waited],
    verdict,
    ...shown.figures.filter(([, label]) => label !== "of waiting"),
  ]));
  put(
    $("day-answer"),
    el("div", { class: "findings", id: "faults" }, findings.filter((each) => each.is_fault).map(finding)),
    shown.lead.slice(shown.gain ? 1 : 0).map((text) => el("p", {}, text)),
    shown.tables.map(titled),
    shown.background.length > 0 && el("details", {}, el("summary", {}, "More figures"), shown.background.map(titled)),
    misses.length > 0 && el("details", {}, el("summary", {}, `Standards that it misses (${misses.length})`), el("div", { class: "findings" }, misses.map(finding))),
    remarks(shown),
  );
}

function busiest(trips) {
  const out = (time) => trips.filter((trip) => trip.departures[0] <= time && time < trip.arrivals.at(-1)).length;
  return trips.map((trip) => trip.departures[0]).sort((a, b) => a - b).reduce((best, time) => (out(time) > out(best) ? time : best));
}

function drawTool() {
  const trip = diagram.chosenTrip, focused = document.activeElement.id;
  put($("day-tool"), shown && (diagram.isClosing ? closureTool(editor) : trip && tripTool(editor, trip)));
  if ($("day-tool").contains($(focused))) $(focused).focus();
}

/** What the last job said: why there is no day, a replanned day's instructions, or the planner's notes. */
function drawOutcome() {
  if (!outcome) return put($("day-job"));
  const { answer, closure, timetable } = outcome, steps = answer.tables.find(({ name }) => name === "instructions");
  const own = answer.warnings.filter((text) => !shown?.warnings.includes(text)).map(warning);
  if (timetable && !closure) return put($("day-job"), own, folded("The planner's notes", [...answer.lead.slice(1).filter((text) => !shown?.lead.includes(text)), ...answer.notes]));
  put($("day-job"), el("div", { class: "tool" },
    el("h2", {}, answer.title),
    answer.lead.map((text) => el("p", {}, text)),
    own,
    remedies(answer, () => begin({})),
    timetable && el("p", { class: "note" }, "The other figures on this page take the new timetable as it stands: nobody gives up, and time on board is not counted."),
    steps && el("details", { open: true }, el("summary", {}, `${steps.title} (${steps.rows.length})`), table(steps))));
}

function choose(name, show = false) {
  diagram.chosen = name;
  const trip = diagram.chosenTrip;
  if (trip && show) diagram.bringIntoView(trip.departures[0], trip.arrivals.at(-1));
  diagram.draw();
  drawTool();
}

function setClosing(isClosing) {
  const middle = Math.round((diagram.view[0] + diagram.view[1]) / 600) * 300, low = (diagram.line.length - 1) >> 1;
  Object.assign(diagram, { isClosing, closure: isClosing ? { low, high: low + 1, from: middle, until: middle + 1800 } : null });
  $("close").setAttribute("aria-pressed", isClosing);
  $("diagram").classList.toggle("closing", isClosing);
  choose(null);
}

const begin = attempt(async (more) => {
  await queue;
  await beginJob(more);
});

on("job", (status) => inTurn(async () => {
  const marked = status.closure && diagram.closure;
  outcome = status;
  if (status.timetable) {
    if (diagram.view) setClosing(false);
    diagram.closure = marked;
    advance(status.timetable);
    await remember();
  }
  await load();
}));

function reset() {
  if (diagram.view) setClosing(false);
  [outcome, done, undone, diagram.today, $("show-today").checked] = [null, [], [], [], false];
  take(null);
}

$("plan-day").addEventListener("click", () => begin({}));
$("effort").addEventListener("change", ({ target }) => (app.state = { ...app.state, effort: target.value }));
$("undo").addEventListener("click", undo);
$("redo").addEventListener("click", redo);
$("close").addEventListener("click", () => setClosing(!diagram.isClosing));
$("zoom-in").addEventListener("click", () => diagram.zoom(0.6));
$("zoom-out").addEventListener("click", () => diagram.zoom(1 / 0.6));
$("zoom-all").addEventListener("click", () => diagram.look(0, Infinity));
$("show-today").addEventListener("change", attempt(async ({ target }) => {
  const { trips } = await call("today");
  if (!trips.length) throw new Error("The scenario has no current.timetable, so there are no paths of today's to show.");
  diagram.today = target.checked ? trips : [];
  diagram.draw();
}));
addEventListener("keydown", (event) => {
  if (app.tab !== "day" || !shown || event.target.matches("select, input:not([type=checkbox])") || event.altKey) return;
  const key = event.key.toLowerCase(), history = { z: event.shiftKey ? redo : undo, y: redo }[key];
  if (event.ctrlKey || event.metaKey ? history && (history(), true) : handleKey(editor, key, event.shiftKey)) event.preventDefault();
});
on("line", (running) => (reset(), running.job && followJob(running)));
on("variant", reset);
on("tab", (tab) => tab === "day" && inTurn(load));
