// Takes an order by voice. Intents and slots are those of ../../coffee.yaml and ../confirm.yaml.

const MENU = {
  espresso: { name: "เอสเปรสโซ", price: 45, colour: "#3d2314" },
  americano: { name: "อเมริกาโน", price: 50, colour: "#5c371f" },
  latte: { name: "ลาเต้", price: 60, colour: "#c69c6d" },
  cappuccino: { name: "คาปูชิโน", price: 60, colour: "#a9763f" },
  mocha: { name: "มอคค่า", price: 65, colour: "#7b4a32" },
  thai_tea: { name: "ชาไทย", price: 45, colour: "#e8822d" },
  green_tea: { name: "ชาเขียว", price: 55, colour: "#86a94e" },
  cocoa: { name: "โกโก้", price: 50, colour: "#603528" },
};
const WORDS = {
  hot: "ร้อน", iced: "เย็น", blended: "ปั่น",
  small: "แก้วเล็ก", medium: "แก้วกลาง", large: "แก้วใหญ่",
  0: "ไม่หวาน", 50: "หวานน้อย", 100: "หวานปกติ", 150: "หวานมาก",
  here: "ทานที่นี่", takeaway: "กลับบ้าน",
  cash: "เงินสด", card: "บัตร", promptpay: "พร้อมเพย์",
};
const STATES = { listening: "กำลังฟัง…", waiting: "รอเรียก…" };
const THANKS_MS = 5000;

let screen = "order";
let cups = [];
let notes = {};

const INTENTS = {
  Order: (slots) => cups.push(slots),
  SetSweetness: changeLastCup,
  SetSize: changeLastCup,
  SetPlace: (slots) => Object.assign(notes, slots),
  RemoveLast: () => cups.pop(),
  Pay: review,
  Confirm: review,
  Back: () => show("order"),
  Cancel: startAgain,
  CallStaff: () => say("พนักงานกำลังมาค่ะ"),
  Accept() {
    show("done"); // a real kiosk sends `cups` to its till here
    setTimeout(startAgain, THANKS_MS);
  },
};

function changeLastCup(slots) {
  Object.assign(cups.at(-1) ?? {}, slots);
}

function review(slots) {
  Object.assign(notes, slots);
  if (cups.length) show("confirm");
}

function startAgain() {
  [cups, notes] = [[], {}];
  show("order");
}

// Each screen hears its own commands.
function show(name) {
  document.body.dataset.screen = screen = name;
  fetch("/commands", { method: "POST", body: JSON.stringify({ set: name === "order" ? "order" : "confirm" }) });
  drawOrder();
}

// Strings are appended as text, never as markup.
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function say(text) {
  document.querySelector("#heard").textContent = text;
}

function drawOrder() {
  const cost = (cup) => cup.quantity * MENU[cup.drink].price;
  const words = (values) => values.map((value) => WORDS[value]).filter(Boolean).join(" · ");
  const rows = cups.map((cup) =>
    element(
      "li",
      element("b", `${cup.quantity} × ${MENU[cup.drink].name}`),
      element("span", `${cost(cup)} บาท`),
      element("small", words([cup.style, cup.size, cup.sweetness])),
    ),
  );
  document.querySelector("#order").replaceChildren(...rows);
  document.querySelector("#notes").textContent = words(Object.values(notes));
  document.querySelector("#total").textContent = `${cups.reduce((sum, cup) => sum + cost(cup), 0)} บาท`;
}

function onEvent(event) {
  if (event.event === "status") {
    if (event.state !== document.body.dataset.state) say(STATES[event.state] ?? "ไมโครโฟนไม่พร้อม");
    document.body.dataset.state = event.state;
  } else if (event.event === "rejected") {
    say("ขออภัยค่ะ ช่วยพูดอีกครั้งนะคะ");
  } else if (event.event === "command" && screen !== "done") {
    say(`“${event.text}”`);
    INTENTS[event.intent]?.(event.slots);
    drawOrder();
  }
}

for (const { name, price, colour } of Object.values(MENU)) {
  const item = element("li", name, element("small", `${price} บาท`));
  item.style.setProperty("--drink", colour);
  document.querySelector("#menu").append(item);
}

const events = new EventSource("/events");
events.onopen = () => show(screen); // also after phayang has restarted
events.onmessage = ({ data }) => onEvent(JSON.parse(data));
events.onerror = () => onEvent({ event: "status", state: "offline" });
