// The chart of calls a day. The pointer or the arrow keys choose the day that is read out.

import { byId, count, counted, element, percent } from "./dom.js";

/** @typedef {{day: string, calls: number, left: number}} Day */

const DAY_MS = 24 * 60 * 60 * 1000;
const DAY_FORMAT = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });

const chart = byId("days");

/** @type {Day[]} */
let days = [];
let chosen = 0;

/**
 * The last so many dates in UTC, which is how the server counts, up to today.
 * @param {number} length
 * @returns {string[]}
 */
export const lastDates = (length) =>
  Array.from({ length }, (_, index) => new Date(Date.now() - (length - 1 - index) * DAY_MS).toISOString().slice(0, 10));

/**
 * @param {string[]} dates
 * @param {Day[]} known The days that have counts.
 */
export function showCalls(dates, known) {
  days = dates.map((day) => known.find((each) => each.day === day) ?? { day, calls: 0, left: 0 });
  const calls = days.reduce((sum, day) => sum + day.calls, 0);
  const left = days.reduce((sum, day) => sum + leftOn(day), 0);
  const totals = [
    ["Calls", count(calls)],
    ["Today", count(days[days.length - 1].calls)],
    ["Left unfinished", percent(left, calls)],
  ];
  byId("totals").replaceChildren(
    ...totals.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))),
  );

  const top = roundUp(Math.max(...days.map((day) => day.calls)));
  byId("scale").replaceChildren(...[top, top / 2, 0].map((number) => element("span", {}, count(number))));
  const ends = days.length > 1 ? [days[0], days[days.length - 1]] : days;
  byId("dates").replaceChildren(...ends.map((day) => element("span", {}, nameOf(day))));
  chart.replaceChildren(...days.map((day, index) => column(day, index, top)));
  chart.ariaValueMax = String(days.length - 1);
  choose(days.length - 1);
}

/** @param {Day} day */
const leftOn = (day) => Math.min(day.left, day.calls);

/** @param {Day} day */
const nameOf = (day) => DAY_FORMAT.format(new Date(day.day));

/**
 * The top of the scale: a round number whose half is whole.
 * @param {number} most
 */
function roundUp(most) {
  const step = 2 * 10 ** Math.floor(Math.log10(Math.max(most / 4, 1)));
  return Math.max(step, Math.ceil(most / step) * step);
}

/**
 * @param {Day} day
 * @param {number} index
 * @param {number} top
 */
function column(day, index, top) {
  const part = (/** @type {string} */ className, /** @type {number} */ calls) => {
    const made = element("i", { className });
    made.style.height = `${(100 * calls) / top}%`;
    return made;
  };
  const parts = [part("answered", day.calls - leftOn(day)), part("left", leftOn(day))];
  return element("div", { onpointerenter: () => choose(index) }, ...parts);
}

/** @param {number} index */
function choose(index) {
  chart.children[chosen]?.classList.remove("chosen");
  chosen = Math.max(0, Math.min(index, days.length - 1));
  chart.children[chosen].classList.add("chosen");
  const day = days[chosen];
  const text = `${nameOf(day)} (UTC): ${counted(day.calls, "call")}, ${count(leftOn(day))} left unfinished`;
  byId("day").textContent = chart.ariaValueText = text;
  chart.ariaValueNow = String(chosen);
}

chart.onkeydown = (/** @type {KeyboardEvent} */ event) => {
  const target = { ArrowLeft: chosen - 1, ArrowRight: chosen + 1, Home: 0, End: days.length }[event.key];
  if (target === undefined || event.altKey || days.length === 0) return;
  event.preventDefault();
  choose(target);
};
