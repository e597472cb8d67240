// The first step: opening a line, dropping in files, and answering what is missing.

import { app, asJson, attempt, call, change, emit, on, remarks, remember, request } from "./app.js";
import { $, button, chip, el, put, select } from "./dom.js";

let isUploaded = false, asked = 0;

export async function listLines() {
  const found = await request("");
  const entry = (line, title, note) => button([title, el("span", { class: "note" }, note)], attempt(() => openLine(line, "period")));
  app.labels = found.labels;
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
  app.line = line;
  app.state = {};
  busy("Reading the files…");
  const { state, uploaded, running } = await call("open");
  [app.state, isUploaded] = [state, uploaded];
  emit("line", running);
  emit("show", (await setUp()) ? tab : "start");
}

async function setUp(more = {}) {
  const turn = ++asked;
  busy("Reading the files…");
  const found = await call("setup", more).catch(async (error) => ({ ...(await call("setup")), error: error.message }));
  if (turn !== asked) return false;
  draw(found);
  emit("ready", found.ready);
  if (found.ready) await Promise.all([remember(), listLines()]);
  return found.ready;
}

async function upload(files) {
  if (!isUploaded) await startAfresh();
  try {
    for (const file of files) {
      busy(`Taking ${file.name}…`);
      await request(`/${app.line}/file?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
    }
  } finally {
    await setUp();
  }
}

async function startAfresh() {
  await openLine((await request("", asJson({}))).line, "start");
}

async function remove(name) {
  await request(`/${app.line}/file?name=${encodeURIComponent(name)}`, { method: "DELETE" });
  await setUp();
}

async function chooseRoute(route) {
  app.state = { ...app.state, settings: {}, timetable: null };
  emit("line", {});
  await setUp({ route });
}

function draw(found) {
  const fields = found.questions.map(field), hasSettings = Object.keys(app.state.settings).length > 0;
  const routes = found.routes && select(found.routes, found.route, { id: "route" });
  const answer = attempt(async () => {
    const answers = Object.assign({}, ...fields.map(({ read }) => read()));
    change({ settings: Object.fromEntries(Object.keys(answers).map((key) => [key, undefined])) });
    await setUp({ answers });
  });
  const forget = attempt(async () => {
    app.state = { ...app.state, settings: {} };
    await setUp({ forget: true });
  });
  put(
    $("setup"),
    el("h2", {}, found.ready ? "Ready to plan" : "Still needed"),
    el("div", {}, found.files.map((name) => chip(name, attempt(() => remove(name)))),
      found.files.length > 0 && button("Start another line", attempt(startAfresh))),
    found.needs && el("p", { class: "lead" }, found.needs),
    routes && el("div", { class: "bar" }, el("label", { for: "route" }, "Route"), routes,
      button("Use this route", attempt(() => chooseRoute(routes.value)), { class: !found.route && "main" })),
    found.error && el("p", { class: "problem" }, found.error),
    found.questions[0]?.kind === "station" &&
      el("p", {}, "Say which station each name stands for. For one on a line that is not here, choose the station where its riders join."),
    fields.map(({ element }) => element),
    found.reasons && el("ul", { class: "note" }, found.reasons.map((reason) => el("li", {}, reason))),
    el("div", { class: "bar" },
      fields.length > 0 && button("Go on", answer, { class: "main" }),
      found.error && !isUploaded && button("Read the files again", attempt(() => openLine(app.line, "period"))),
      found.ready && button("Try things", () => emit("show", "period"), { class: "main" }),
      (found.answered || (hasSettings && found.error)) && button("Forget my answers and changes", forget)),
    found.ready && remarks(found, true),
  );
}

/** Return a question's element, and a function that reads its answer as settings. */
function field({ key, label, kind, value, options }) {
  let input, read = () => ({ [key]: input.value || null });
  if (kind === "depots") {
    const boxes = options.map((name) => el("input", { type: "checkbox", checked: value.some((depot) => depot.station === name) }));
    const depot = (station) => value.find((each) => each.station === station) ?? { station, access_km: 1 };
    input = el("div", { class: "ticks" }, boxes.map((box, i) => el("label", { style: box.checked && "order: -1" }, box, " ", options[i])));
    read = () => ({ [key]: options.filter((_, i) => boxes[i].checked).map(depot) });
  } else if (kind === "station") {
    input = select([["", "Leave its trips out"], ...options], value ?? "");
    read = () => (input.value ? { [key]: input.value } : { "demand.allow_unknown": true });
  } else if (kind === "choice") {
    input = select(options.map((option) => [option, option || "–"]), value);
  } else {
    input = el("input", { type: kind, value, step: kind === "number" && "any" });
    if (kind === "number") read = () => ({ [key]: input.value === "" ? null : Number(input.value) });
  }
  return { read, element: el(kind === "depots" ? "div" : "label", { class: "question" }, el("span", {}, label), input) };
}

const take = attempt((files) => files.length && (emit("show", "start"), upload(files)));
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
