// The first step: opening a line, dropping in files, and answering what is missing.

import { advice, app, asJson, attempt, call, emit, inTurn, linked, on, request, same } from "./app.js";
import { $, button, el, folded, put, select } from "./dom.js";
import { begin, save } from "./history.js";
import { railwayMap } from "./map.js";
import { question } from "./questions.js";

const ROLES = [
  ["timetable", "Today's timetable"],
  ["demand", "Demand"],
  ["stations", "The stations"],
  ["sections", "The sections"],
  ["seed", "A prior OD for estimating demand"],
  ["unused", "Not used"],
];
let isUploaded = false;
let turns = 0;
/** The state that the panel was drawn for. */
let drawnFor = null;

export async function listLines() {
  const found = await request("");
  const entry = (line, title, note) => button([title, el("span", { class: "note" }, note)], attempt(() => openLine(line, "period")));
  app.labels = found.labels;
  app.askable = found.askable;
  put(
    $("lines"),
    found.given && entry(found.given, found.scenario, "The scenario that this server was started with"),
    entry("example", "The example", "Line X, with synthetic demand"),
    found.uploaded.map(({ line, title, files }) => entry(line, title ?? "Not finished", files.join(", "))),
  );
  return found;
}

function busy(text) {
  emit("ready", false);
  put($("setup"), el("p", { class: "lead" }, text), el("progress"));
}

/** Open a line where work on it stopped, and go to a tab if nothing is missing. */
export async function openLine(line, tab) {
  await inTurn(() => {});
  app.line = line;
  begin();
  busy("Reading the files…");
  const answer = await call("open");
  begin(answer);
  isUploaded = answer.uploaded;
  emit("line", answer.running);
  emit("show", (await setUp()) ? tab : "start");
}

/** Send changes to the first step, and return whether the line is ready. `label` names them for Undo. */
async function setUp(changes = {}, label = "Start") {
  const turn = ++turns;
  drawnFor = null;
  $("subtitle").textContent = "";
  busy("Reading the files…");
  const found = await call("setup", changes).catch(async (error) => ({ ...(await call("setup")), error: error.message }));
  if (turn !== turns) return false;
  app.state = drawnFor = found.state;
  await inTurn(() => save(label, found.state, !found.ready));
  await listLines();
  if (turn !== turns) return false;
  draw(found);
  emit("ready", found.ready);
  return found.ready;
}

async function upload(files) {
  if (!isUploaded) await startAfresh();
  const here = Object.keys(app.state.start.files);
  const replaced = files.map(({ name }) => name).filter((name) => here.includes(name));
  if (replaced.length && !confirm(`Replace ${replaced.join(", ")}? Undo cannot bring the old one back.`)) return;
  const changed = [];
  try {
    for (const file of files) {
      busy(`Taking ${file.name}…`);
      changed.push((await request(`/${app.line}/file?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file })).name);
    }
  } finally {
    await setUp({ changed_files: changed }, `Add ${changed.join(", ")}`);
  }
}

async function startAfresh() {
  await openLine((await request("", asJson({}))).line, "start");
}

async function remove({ name, fault }) {
  if (!fault && !confirm(`Remove ${name} from this line? Undo cannot bring it back, and variants may need it.`)) return;
  await request(`/${app.line}/file?name=${encodeURIComponent(name)}`, { method: "DELETE" });
  await setUp({ changed_files: [name] }, `Remove ${name}`);
}

async function deleteLine() {
  if (!confirm("Delete this line, with its variants, its timetables and the copies of its files? This cannot be undone.")) return;
  await call("delete-line");
  app.line = null;
  isUploaded = false;
  begin();
  emit("line", {});
  emit("ready", false);
  put($("setup"));
  emit("show", "start");
  await listLines();
}

async function chooseRoutes(routes) {
  const { start, settings, timetable } = app.state;
  if (!routes.length) throw new Error("Tick at least one route.");
  if (same(routes, start.routes)) return;
  const hasWork = timetable || Object.keys(settings).length > 0 || Object.keys(start.answers).some((key) => !key.startsWith("demand."));
  const loss = "Another route starts without the fleet, the depots, the settings and the day that are on the page now.";
  if (hasWork && !confirm(`${loss} Undo brings them back, and variants stay. Go on?`)) return;
  await call("cancel");
  await setUp({ routes }, "Choose the route");
}

function fileTable(files) {
  const hasScenario = files.some(({ role }) => role === "scenario");
  const roleOf = (file) => {
    if (file.fault) return el("span", { class: "fault" }, file.fault);
    const own = file.kind === "a scenario" ? [["scenario", "The scenario"], ROLES.at(-1)] : null;
    const named = hasScenario && [[file.role === "seed" ? "demand" : file.role, "As the scenario says"], ROLES.at(-2)];
    const onchange = attempt(({ target }) => setUp({ roles: { [file.name]: target.value } }, `Change the use of ${file.name}`));
    return select(own || named || ROLES, file.role, { "aria-label": `The use of ${file.name}`, onchange });
  };
  const row = (file) => el("tr", {},
    el("th", { scope: "row" }, file.name),
    el("td", { class: "text note" }, file.kind),
    el("td", { class: "text" }, roleOf(file)),
    el("td", {}, button("Remove", attempt(() => remove(file)), { "aria-label": `Remove ${file.name}` })));
  return el("table", { id: "uploads" }, el("tbody", {}, files.map(row)));
}

function routeChoice(routes) {
  const chosen = app.state.start.routes;
  const boxes = routes.map(([id]) => el("input", { type: "checkbox", value: id, checked: chosen.includes(id) }));
  const use = attempt(() => chooseRoutes(boxes.filter((box) => box.checked).map((box) => box.value)));
  return el("div", { class: "field", id: "routes" },
    el("span", {}, "Routes"),
    el("div", { class: "ticks" }, boxes.map((box, i) => el("label", {}, box, " ", routes[i][1]))),
    button("Use these routes", use, { class: !chosen.length && "main" }));
}

function draw(found) {
  const asked = found.questions.map(question);
  const answered = found.answered.map(question);
  const send = attempt(async () => {
    const given = [...asked.flatMap(({ read }) => read(false)), ...answered.flatMap(({ read }) => read(true))];
    const those = (isTyped) => Object.fromEntries(given.filter((each) => each.isTyped === isTyped).map(({ key, value }) => [key, value]));
    await setUp({ answers: those(false), typed: those(true) }, "Change an answer on Start");
  });
  const askFor = ({ target }) => emit("ask", [target.value]);
  const others = found.takes_answers && app.askable.map((key) => [key, app.labels[key] ? `${app.labels[key]} (${key})` : key]);
  const forget = attempt(() => setUp({ start: { ...app.state.start, answers: {} } }, "Forget the answers"));
  const hasAnswers = Object.keys(app.state.start.answers).length > 0;
  const hasSettings = Object.keys(app.state.settings).length > 0;
  put(
    $("setup"),
    el("div", { class: "bar" },
      el("h2", { class: "gap" }, found.ready ? "Ready to plan" : "Still needed"),
      found.ready && button("Try things", () => emit("show", "period"), { class: "main" }),
      found.files.length > 0 && [button("Start another line", attempt(startAfresh)), button("Delete this line", attempt(deleteLine))]),
    found.files.length > 0 && fileTable(found.files),
    found.routes.length > 1 && routeChoice(found.routes),
    found.needs && el("p", { class: "lead" }, found.needs),
    found.error && el("p", { class: "problem" }, found.error),
    found.is_about_files && isUploaded && el("p", {}, "Drop in more files, or change what each is used for above."),
    el("div", { id: "asked" }, asked.map(({ element }) => element)),
    el("div", { class: "bar" },
      asked.length > 0 && button("Go on", send, { class: "main" }),
      found.error && !isUploaded && button("Read the files again", attempt(() => openLine(app.line, "period"))),
      found.error && hasSettings && button("Drop my changes to the settings", attempt(() => setUp({ settings: {} }, "Drop the settings")))),
    folded("Why these were guessed", app.state.start.reasons.map(linked), !found.ready && !found.error),
    found.warnings?.map(advice),
    found.map && railwayMap(found.map),
    answered.length > 0 && el("div", { id: "answered" },
      el("h3", {}, "Answers and guesses: change any one"),
      answered.map(({ element }) => element),
      el("p", {}, button("Use the changed answers", send), " ", hasAnswers && button("Forget my answers", forget))),
    others && el("p", {}, select([["", "Set something else…"], ...others], "", { id: "ask", "aria-label": "Set something else", onchange: askFor })),
    found.ready && folded("What was assumed", found.assumptions.map(linked), true),
  );
}

const take = attempt(async (files) => {
  if (!files.length) return;
  emit("show", "start");
  await upload(files);
});
$("files").addEventListener("change", (event) => {
  take([...event.target.files]);
  event.target.value = "";
});
// A file that misses the box would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (app.tab === "start") take([...event.dataTransfer.files]);
});
on("line", () => ($("subtitle").textContent = ""));
on("ask", attempt(async (keys) => {
  drawnFor = null;
  emit("show", "start");
  await setUp({ ask: keys });
  document.querySelector("#asked .question:last-child :is(input, select)")?.focus();
}));
on("start", attempt(async () => emit("show", (await setUp()) ? app.tab : "start")));

/** The panel's warnings are those of the settings that it was drawn for. */
const redraw = attempt(() => app.tab === "start" && drawnFor && !same(drawnFor.settings, app.state.settings) && setUp());
on("tab", (tab) => tab === "start" && drawnFor && redraw());
on("state", () => app.tab === "start" && redraw());
