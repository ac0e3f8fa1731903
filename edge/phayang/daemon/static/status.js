// Text from events and command files goes into the page by textContent alone, so it is never read as markup.

const STATES = {
  starting: ["กำลังเริ่ม", "Starting"],
  listening: ["กำลังฟัง", "Listening"],
  waiting: ["รอเรียก", "Waiting"],
  "no-microphone": ["ไม่พบไมโครโฟน", "No microphone"],
  stopped: ["หยุดแล้ว", "Stopped"],
  offline: ["ขาดการเชื่อมต่อ", "Not connected"],
};
const KINDS = { wake: "คำปลุก · wake phrase", dictation: "ตามคำบอก · dictation", rejected: "not a command" };
const SHOWN_RESULTS = 20;
const METER_FLOOR_DBFS = -70;

const find = (selector) => document.querySelector(selector);
const get = async (route) => (await fetch(route)).json();
const post = (route, value) => fetch(route, { method: "POST", body: JSON.stringify(value) });
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

let results = [];

function showState({ state, message }) {
  find("#now").dataset.state = state;
  [find("#state-th").textContent, find("#state-en").textContent] = STATES[state] ?? [state, ""];
  Object.assign(find("#message"), { textContent: message, hidden: !message });
}

function showLevel(dbfs) {
  find("#meter").setAttribute("aria-valuenow", dbfs);
  find("#meter div").style.width = `${Math.max(0, 100 - (100 * dbfs) / METER_FLOOR_DBFS)}%`;
  find("#decibels").textContent = `${Math.round(dbfs)} dBFS`;
}

function resultRow(result) {
  const row = find("#result").content.firstElementChild.cloneNode(true);
  const percent = `${Math.round(100 * result.confidence)}%`;
  const slots = Object.entries(result.slots).map(([name, value]) => `${name}: ${value}`);
  const intent = result.intent === result.text ? "คำสั่ง · command" : result.intent;
  row.className = result.event;
  row.querySelector("time").textContent = new Date(1000 * result.time).toLocaleTimeString("en-GB");
  row.querySelector("strong").textContent = result.text || "ไม่ตรงกับคำสั่ง";
  row.querySelector("small").textContent = [KINDS[result.event] ?? intent, ...slots].join(" · ");
  row.querySelector(".bar div").style.width = row.querySelector(".confidence").textContent = percent;
  return row;
}

function addResults(more) {
  const byId = new Map([...more, ...results].map((result) => [result.id, result]));
  results = [...byId.values()].sort((a, b) => b.time - a.time || b.end - a.end).slice(0, SHOWN_RESULTS);
  find("#results").replaceChildren(...results.map(resultRow));
}

async function showCommands() {
  const { set, sets, examples, wake, push_to_talk } = await get("/commands");
  find("#commands").replaceChildren(...examples.map((example) => element("li", example)));
  find("#sets").hidden = sets.length < 2;
  find("#sets").replaceChildren(
    ...sets.map((name) => {
      const button = element("button", name);
      button.setAttribute("aria-pressed", name === set);
      button.onclick = () => post("/commands", { set: name });
      return button;
    }),
  );
  find("#wake").hidden = !wake;
  find("#wake q").textContent = wake;
  find("#talk").hidden = !push_to_talk;
}

async function showCounters() {
  const { counters } = await get("/health");
  find("#counters").textContent = [
    `คำสั่ง commands ${counters.command}`,
    `ปฏิเสธ rejected ${counters.rejected}`,
    `งานล้มเหลว failed actions ${counters.actions_failed + counters.actions_dropped}`,
    `เสียงขาด overflows ${counters.overflows}`,
  ].join(" · ");
}

function connect() {
  const events = new EventSource("/events?level=1");
  events.onopen = async () => addResults(await get("/recent"));
  events.addEventListener("level", ({ data }) => showLevel(Number(data)));
  events.onmessage = ({ data }) => {
    const event = JSON.parse(data);
    if (event.event === "status") showState(event);
    else addResults([event]);
    if (event.state === "stopped") return;
    if (event.event === "status") showCommands();
    showCounters();
  };
  events.onerror = () => {
    showState({ state: "offline" });
    showLevel(-96);
    events.close(); // a browser gives up by itself after some errors
    setTimeout(connect, 1000);
  };
}

if (location.search) history.replaceState(null, "", "/"); // the token is in a cookie by now
find("#talk").onclick = () => post("/talk", {});
showState({ state: "offline" });
connect();
setInterval(() => find("#now").dataset.state === "offline" || showCounters(), 5000);
