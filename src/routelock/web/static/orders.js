/**
 * Giving commands: routes by start and destination, menus, and the second step.
 * @typedef {import("./mimic.js").Target} Target
 * @typedef {import("./dialogs.js").Item} Item
 * @typedef {{start: Target, code: string, kinds: string[], via: Set<Target>}} Picking
 */

import { ask, showMenu } from "./dialogs.js";
import { part } from "./report.js";
import { call, lang, operator, say } from "./session.js";

/** @type {Map<string, string[]>} what a command must be told; `target` is its object */
const ASKS = new Map([
  ["SZ1", ["number"]],
  ["SZ2", ["number"]],
  ["XN", ["text"]],
  ["XT", ["text"]],
  ["ÖJÜ PRG", ["routes", "delay", "headway"]],
  ["J30", ["target", "routes"]],
  ["J31", ["target", "routes"]],
  ["J32", ["target", "routes"]],
]);
const LABELS = new Map([["target", "name"], ["routes", "routes, with ; between them"], ["delay", "delay (s)"], ["headway", "headway (s)"]]);
/** The commands that take a start and a destination, with the kind of their route. */
const STARTS = new Map([["J1", "train"], ["J3", "train"], ["J28", "train"], ["J4", "shunt"], ["J5", "shunt"], ["J7", "shunt"], ["J29", "shunt"], ["J8", ""]]);
const PICK_MS = 30_000;

/** Asks who is at the workstation, and returns whether that is now known. */
export async function signIn() {
  const typed = await ask(say("Sign in"), { fields: [say("Your name, for the log")] });
  if (typed?.[0]) sessionStorage.setItem("operator", typed[0].slice(0, 60));
  document.dispatchEvent(new Event("signed"));
  return Boolean(typed?.[0]);
}

/**
 * @param {string} text
 * @param {string} status
 */
const tell = (text, status = "") => Object.assign(part("reply"), { textContent: text, className: status });

/** @type {Promise<unknown>} */
let sent = Promise.resolve();

/**
 * Requests that travel side by side can overtake each other, and commands must not.
 * @param {object} order
 */
function inOrder(order) {
  const reply = sent.then(() => call("panel/command", order));
  sent = reply.catch(() => null);
  return reply;
}

export class Orders {
  /** @param {import("./mimic.js").Mimic} mimic */
  constructor(mimic) {
    this.mimic = mimic;
    this.scene = mimic.scene;
    /** @type {Picking | null} */
    this.picking = null;
    this.timer = 0;
  }

  /**
   * @param {string} code
   * @param {string} target
   * @param {Record<string, string>} options
   */
  async give(code, target = "", options = {}) {
    if (!operator() && !(await signIn())) return;
    const [, words, , guard] = this.scene.commands.find(([own]) => own === code) ?? this.scene.control.find(([own]) => own === code) ?? [];
    const title = [words ? `${code} ${say(words)}` : say(code), target].filter(Boolean).join(": ");
    /** @param {object} order */
    const send = (order) => inOrder({ operator: operator(), lang, ...order });
    let reply = await send({ code, target, options });
    while (reply.status === "confirm") {
      const counted = guard === "counted" ? [say("This is a special command. It is counted, and you answer for its safety.")] : [];
      const agreed = await ask(title, { lines: [...counted, ...reply.reasons], yes: say("Confirm"), hazard: true });
      reply = await send({ code: agreed ? "confirm" : "abandon" });
      if (!agreed) reply.status = "called off";
    }
    tell(`${title}: ${[say(reply.status), ...reply.reasons].join("; ")}`, reply.status);
  }

  /**
   * @param {string} code
   * @param {string} target
   */
  async askAndGive(code, target) {
    const keys = ASKS.get(code) ?? [];
    const typed = keys.length ? await ask(`${code} ${target}`, { fields: keys.map((key) => say(LABELS.get(key) ?? key)) }) : [];
    if (!typed) return;
    const options = Object.fromEntries(keys.map((key, n) => [key, key === "routes" ? typed[n].replaceAll(";", "\n") : typed[n]]));
    await this.give(code, options.target ?? target, options);
  }

  /** @param {string} start */
  kindsFrom(start) {
    return ["train", "shunt"].filter((kind) => this.scene.relations.some(([own, , k]) => own === start && k === kind));
  }

  /** @param {Picking | null} picking */
  pick(picking) {
    this.picking = picking;
    const ends = new Set(this.scene.relations.filter(([s, , k]) => s === picking?.start.name && picking.kinds.includes(k)).map(([, end]) => end));
    for (const target of this.mimic.targets.values()) {
      target.hit.classList.toggle("offered", ["signal", "end"].includes(target.kind) && ends.has(target.name));
      target.hit.classList.toggle("picked", target === picking?.start || Boolean(picking?.via.has(target)));
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.picking && [this.pick(null), tell("")], PICK_MS);
    if (picking) tell(say("From %: click any via buttons, and then the destination.", picking.start.name));
  }

  /** @param {Target} target */
  async click(target) {
    const { picking } = this;
    const kinds = target.kind === "signal" ? this.kindsFrom(target.name) : [];
    if (!picking) return kinds.length ? this.pick({ start: target, code: "", kinds, via: new Set() }) : this.menu(target);
    if (target.kind === "via") {
      if (!picking.via.delete(target)) picking.via.add(target);
      return this.pick(picking);
    }
    this.pick(null);
    if (target === picking.start || !["signal", "end"].includes(target.kind)) return tell("");
    await this.route(picking.start.name, target.name, [...picking.via].map(({ name }) => name), picking.kinds, picking.code, target);
  }

  /** @type {(start: string, end: string, via: string[], kinds: string[], code?: string, at?: Target) => Promise<unknown>} */
  async route(start, end, via, kinds, code, at) {
    // Where both kinds join two signals, a plain click means a train route.
    const kind = kinds.find((k) => this.scene.relations.some((own) => String(own) === String([start, end, k]))) ?? kinds[0] ?? "train";
    const query = new URLSearchParams([["start", start], ["end", end], ["kind", kind], ["lang", lang], ...via.map((name) => ["via", name])]);
    /** @type {{id: string | null, overlaps: string[], reasons: string[]}} */
    const { id, overlaps, reasons } = await call(`panel/route?${query}`);
    if (id === null) return tell(reasons.join("; "), "refused");
    const own = code || (kind === "train" ? ["J1", "J2"] : ["J4", "J6"])[Number(via.length > 0)];
    if (overlaps.length < 2 || !at || ["J28", "J29"].includes(own)) return this.give(own, id);
    const items = ["", ...overlaps].map((overlap) => ({ words: overlap || say("any that is free"), act: () => this.give(own, id, { overlap }) }));
    showMenu(at.hit.getBoundingClientRect(), [[say("Overlap"), items]]);
  }

  /** @param {string} line a command's code and its object, or a start, via buttons and a destination */
  async typed(line) {
    const codes = [...this.scene.commands, ...this.scene.control].map(([code]) => code);
    const code = codes.find((own) => `${line.toUpperCase()} `.startsWith(`${own} `));
    const [start, ...rest] = line.split(/\s+/);
    const end = rest.at(-1) ?? "";
    // A signal may be named like a command.
    const isRoute = this.scene.relations.some(([s, e]) => s === start && e === end);
    if (code && !isRoute) return this.askAndGive(code, line.slice(code.length).trim());
    await this.route(start, end, rest.slice(0, -1), this.kindsFrom(start), "", this.mimic.find("signal", end));
  }

  /** @type {(kinds: string[], name: string) => Item[]} */
  commandsFor(kinds, name) {
    const own = this.scene.commands.filter(([code, , kind]) => kinds.includes(kind) && code !== "XO");
    return own.map(([code, words, , guard]) => ({ code, words: say(words) + (guard && code !== "J23" ? " …" : ""), act: () => this.askAndGive(code, name) }));
  }

  /** @param {Target} target */
  menu(target) {
    const { kind, name } = target;
    const kinds = kind === "signal" ? this.kindsFrom(name) : [];
    const starts = this.scene.commands.flatMap(([code, words]) => {
      const own = kinds.filter((k) => [k, ""].includes(STARTS.get(code) ?? "none"));
      return own.length ? [{ code, words: say(words), act: () => this.pick({ start: target, code, kinds: own, via: new Set() }) }] : [];
    });
    const isEnd = ["signal", "end"].includes(kind);
    const swings = this.scene.overlaps.filter(([end, all]) => isEnd && end === name && all.length > 2).flatMap(([, all]) => all);
    const swing = swings.map((overlap) => ({ code: "XO", words: `${say("swing the overlap")}: ${overlap}`, act: () => this.give("XO", name, { overlap }) }));
    const box = target.hit.getBoundingClientRect();
    showMenu({ x: box.x + box.width / 2 + 8, y: box.y + box.height / 2 + 22 }, [
      [`${say(kind)} ${name}`, this.commandsFor([kind === "end" ? "none" : kind, "object"], name)],
      [say("As a start"), starts],
      [say("As a destination"), isEnd ? [...this.commandsFor(["end"], name), ...swing] : []],
      [say("Instructor"), part("drawer").hidden ? [] : this.deedsFor(target)],
    ]);
  }

  /** @param {Target} target */
  deedsFor({ kind, name }) {
    const deeds = { section: ["occupy", "vacate"], signal: ["train"], end: ["train", "consent"], point: ["crank"] }[kind] ?? [];
    const faults = this.scene.faults.find(([own]) => own === kind)?.[1] ?? [];
    const words = new Map([["train", "start a practice train"], ["consent", "give the neighbour's consent"]]);
    return [
      ...deeds.map((deed) => ({ words: say(words.get(deed) ?? deed), act: () => this.give(deed, name) })),
      ...faults.map((fault) => ({ words: `${say("fail")}: ${say(fault)}`, act: () => this.give("fail", name, { fault }) })),
    ];
  }

  /** @param {[string, string][]} groups programmed by the operator */
  stationMenu(groups) {
    const everywhere = this.commandsFor(["signal"], "").filter(({ code }) => code === "ÖJÜ BE" || code === "ÖJÜ KI");
    const write = { code: "XT", words: say("write in the log"), act: () => this.askAndGive("XT", "") };
    const box = part("station").getBoundingClientRect();
    showMenu({ x: box.x, y: box.bottom }, [
      [say("Station"), [...this.commandsFor([""], ""), ...everywhere, write]],
      [say("Routes"), groups.map(([name, kind]) => ({ words: name, act: () => this.give(kind === "train" ? "J1" : "J4", name) }))],
    ]);
  }
}
