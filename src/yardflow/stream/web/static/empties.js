// The empty-wagon plan: moves by train, what changed, what is left short, and where room would help.

import { diagram } from "./diagram.js";
import { html, lazy } from "./dom.js";
import { MINUTE, byName, count, date, millis, sum, when, whole } from "./format.js";
import { bar, heading, scrolling, table, tag } from "./parts.js";

const SPANS_HOURS = [3, 6, 12, 24];
const MOST_NAMED = 6;
const STATUSES = { advice: ["Advice", "action"], accepted: ["✓ Accepted", "good"], rejected: ["✕ Rejected"] };

export function empties(state) {
  const { view, now } = state;
  const plan = view.empty_plan;
  if (!plan || !(view.trains.length || plan.moves.length || Object.keys(plan.unmet).length)) return null;
  const inputs = [plan.id, view.trains, date(now)];
  const legs = () => legsOf(view);
  return [
    heading(
      "Empty wagons",
      html("span.muted", `revision ${plan.revision}, ${when(plan.time, now)}`),
      plan.moves.length > 0 && tag(...STATUSES[plan.status]),
    ),
    lazy(html("div.card.totals"), [plan.id], () => totals(plan)),
    html(
      "div.empties",
      lazy(html("div.card.chart"), [inputs, Math.floor(now / MINUTE), state.diagramHours, innerWidth], () => chart(legs(), state)),
      lazy(html("div.card"), inputs, () => movesByTrain(plan, legs(), now)),
    ),
    lazy(html("div.explained"), [plan.id], () => [changed(plan), leftShort(plan), advice(plan)]),
  ];
}

/** Every leg of the timetable, with the wagons that the plan puts on it for each order. */
function legsOf(view) {
  const legs = new Map();
  for (const [train, schedule] of view.trains) {
    schedule.forEach(([from, to, departs, arrives, capacity], position) => {
      const times = { departs: departs * 1000, arrives: arrives * 1000 };
      legs.set(`${position} ${train}`, { train, from, to, ...times, capacity, wagons: 0, orders: new Set() });
    });
  }
  for (const { order, wagons, route } of view.empty_plan.moves) {
    for (const ride of route) {
      const key = `${ride.leg} ${ride.train}`;
      // A run over a link is in no timetable, and nor is a train cancelled since this revision.
      if (!legs.has(key)) {
        const times = { departs: millis(ride.departs), arrives: millis(ride.arrives) };
        legs.set(key, { ...ride, ...times, capacity: linkCapacity(view, ride), wagons: 0, orders: new Set() });
      }
      legs.get(key).wagons += wagons.length;
      legs.get(key).orders.add(order);
    }
  }
  return [...legs.values()].sort((a, b) => a.departs - b.departs || byName(a.train, b.train));
}

function linkCapacity(view, { from, to }) {
  const joins = (link) => (link.from === from && link.to === to) || (link.both_ways && link.from === to && link.to === from);
  return view.site.links.find(joins)?.capacity ?? 0;
}

function totals(plan) {
  const figure = (number, label, wrong) =>
    html("p", { class: wrong && "wrong" }, html("strong", whole(number)), html("span", label));
  const missing = sum(Object.values(plan.unmet));
  return [
    figure(sum(plan.moves.map((move) => move.wagons.length)), "with a move"),
    figure(sum(Object.values(plan.delivered).map((wagons) => wagons.length)), "delivered, not yet loaded"),
    figure(plan.undistributed.length, "free, with no move"),
    figure(missing, "missing from orders", missing > 0),
  ];
}

function chart(legs, { view, now, diagramHours }) {
  const used = legs.filter((leg) => leg.wagons);
  // With no choice made, show all the moves, or as many as can be told apart.
  const needed = (used.slice(0, 40).at(-1)?.arrives - now) / (60 * MINUTE) || 6;
  const hours = diagramHours ?? SPANS_HOURS.find((each) => each >= needed) ?? SPANS_HOURS.at(-1);
  const choice = (each) =>
    html("button", { "data-action": "span", "data-hours": each, "aria-pressed": String(each === hours) }, `${each} h`);
  const line = (kind, text) => html("li", html("i.line", { class: kind }), text);
  const stations = [...new Set(view.tracks.map((track) => track.station))];
  return [
    html("div.heading", html("h3", "Time and distance"), html("div.choices", SPANS_HOURS.map(choice))),
    diagram(stations, legs, now, hours),
    html("ul.key", line("", "train"), line("used", "with empty wagons"), line("full", "no room left")),
  ];
}

function movesByTrain(plan, legs, now) {
  const trains = new Map();
  for (const leg of legs.filter((each) => each.wagons)) {
    trains.set(leg.train, [...(trains.get(leg.train) ?? []), leg]);
  }
  const row = ({ train, from, to, departs, wagons, capacity, orders }, position) => [
    position === 0 && html("button.plain", { "data-action": "sheet", "data-sheet": "train", "data-id": train }, train),
    html("span.unbroken", when(departs, now)),
    [`${from} → ${to}`, html("small", `for ${some([...orders], 3)}`)],
    [html("span.unbroken", wagons >= capacity && html("b", "full "), `${wagons} / ${capacity}`), bar(wagons, capacity)],
  ];
  const rows = [...trains.values()].flatMap((each) => each.map(row));
  const staying = sum(plan.moves.filter((move) => !move.route.length).map((move) => move.wagons.length));
  return [
    html("h3", "Moves by train"),
    rows.length
      ? scrolling("Moves by train", table(["Train", "Departs", "Leg", ">Room used"], rows, (at) => ({ class: !rows[at][0] && "continued" })))
      : html("p.muted", "No train carries empty wagons in this plan."),
    staying > 0 && html("p.note", `With no train needed, at their order’s own station: ${count(staying, "wagon")}.`),
  ];
}

const some = (names, most = MOST_NAMED) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

function panel(title, entries, otherwise, footer) {
  const body = entries.length ? [scrolling(title, html("ul.notes", entries)), footer] : html("p.muted", otherwise);
  return html("div.card", html("h3", title), body);
}

function changed(plan) {
  const entries = Object.entries(plan.changes)
    .filter(([, numbers]) => numbers.length)
    .map(([change, numbers]) => html("li", html("b", `${count(numbers.length, "wagon")} ${change}`), html("small", some(numbers))));
  const all = html("button.plain", { "data-action": "sheet", "data-sheet": "changes" }, "List every change");
  return panel("Changed in this revision", entries, "No move has changed.", all);
}

function leftShort(plan) {
  const causes = new Map(plan.short_orders.map(({ order, text }) => [order, text]));
  const orders = Object.entries(plan.unmet).map(([order, wagons]) =>
    html("li", html("b", `${order}: ${count(wagons, "wagon")} short`), html("small", causes.get(order))),
  );
  const standing = plan.standing_wagons.map(({ wagons, station, text }) =>
    html("li", html("span", `${count(wagons.length, "wagon")} with no move at ${station}`), html("small", text)),
  );
  return panel("Left short, and why", [...orders, ...standing], "Every order is filled.");
}

function advice(plan) {
  const orders = plan.to_order.map(
    ({ order, group, wagons, station }) => `Order ${count(wagons, "wagon")} of group ${group} at ${station} for ${order}.`,
  );
  return panel("What would help", [...plan.advice, ...orders].map((text) => html("li", text)), "No advice in this revision.");
}
