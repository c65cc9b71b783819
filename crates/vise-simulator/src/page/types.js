// The state that view.rs sends. This file is for type checkers, and is never served.

/**
 * @typedef {object} State
 * @property {number} version
 * @property {string} name
 * @property {string[]} errors
 * @property {Application | null} application
 * @property {string} subscriber
 * @property {string[]} others
 * @property {string | null} language
 * @property {boolean} open
 * @property {boolean} cutOff
 * @property {{input: string | null, node: string, ends: boolean, fault: boolean}[]} history
 * @property {number} reached
 * @property {Turn | null} turn
 * @property {{number: number, name: string, on: boolean, builtIn: boolean}[]} flags
 * @property {[string, string][]} data
 */

/**
 * @typedef {object} Application
 * @property {number} edition
 * @property {string | null} defaultLanguage
 * @property {string[]} languages
 * @property {Graph} graph
 * @property {Finding[] | null} findings Null while the check runs.
 */

/**
 * @typedef {object} Finding
 * @property {string} code
 * @property {"error" | "warning"} severity
 * @property {string | null} file
 * @property {number | null} line
 * @property {string} message
 * @property {string | null} language
 * @property {string[]} inputs
 * @property {string[]} flags
 * @property {string[]} failing
 * @property {string | null} node
 */

/** @typedef {{root: string, nodes: GraphNode[], edges: GraphEdge[]}} Graph */
/** @typedef {{name: string, file: string | null, shows: boolean, ends: boolean}} GraphNode */
/** @typedef {{from: string, to: string | null, kind: string, selector: string | null, label: string | null, test: {flag: string, set: boolean} | null}} GraphEdge */

/** @typedef {{node: string, screen: Screen | null, fault: string | null, steps: Step[], stepsLeftOut: number, frames: Frame[]}} Turn */
/** @typedef {{text: string, used: number, limit: number | null, unit: string, costly: Costly[]}} Screen */
/** @typedef {{character: string, septets: number | null, instead: string | null}} Costly */
/** @typedef {{file: string, line: number | null, source: string, operation: string, effects: string[], failure: string | null}} Step */
/** @typedef {{node: string, values: Value[]}} Frame */
/** @typedef {{symbol: string, text: string, bytes: number, size: number}} Value */

/** @typedef {{action: string} & Record<string, unknown>} Action */

export {};
