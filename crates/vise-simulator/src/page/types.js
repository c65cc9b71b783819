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
 * @property {{service_code: string, network: string, gateway: string}} call
 * @property {boolean} open
 * @property {boolean} endedByReload
 * @property {{input: string | null, node: string, screenName: string, ends: boolean, fault: boolean}[]} history
 * @property {number} reached
 * @property {Turn | null} turn
 * @property {{number: number, name: string, on: boolean, builtIn: boolean}[]} flags
 * @property {[string, string][]} data
 * @property {SavedForm[]} saved
 */

/**
 * @typedef {object} Application
 * @property {number} edition
 * @property {string | null} defaultLanguage
 * @property {string[]} languages
 * @property {boolean} hasFlows
 * @property {Record<string, string>} roots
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
 * @property {string[]} [refusing]
 * @property {string[]} [conditions]
 * @property {string} [service_code]
 * @property {string | null} node
 */

/** @typedef {{root: string, nodes: GraphNode[], edges: GraphEdge[]}} Graph */
/** @typedef {{name: string, file: string | null, shows: boolean, ends: boolean, flow?: string, line?: number}} GraphNode */
/** @typedef {{from: string, to: string | null, kind: string, selector: string | null, label: string | null, test: {flag: string, set: boolean} | null, condition?: string, after?: string}} GraphEdge */

/**
 * @typedef {object} Turn
 * @property {string} node
 * @property {string} screenName
 * @property {Screen | null} screen
 * @property {Screen | null} overflow The screen that did not fit, with how many of its characters do in `fitting`.
 * @property {string | null} fault
 * @property {Step[]} steps
 * @property {number} stepsLeftOut
 * @property {string[]} directEffects
 * @property {Frame[]} frames
 * @property {string[]} answeredScreens
 */

/** @typedef {{text: string, used: number, limit: number | null, unit: string, isOtherScript: boolean, costly: Costly[], fitting?: number}} Screen */
/** @typedef {{character: string, septets: number | null, instead: string | null}} Costly */
/** @typedef {{file: string, line: number | null, source: string, operation: string | null, effects: string[], failure: string | null}} Step */
/** @typedef {{node: string, values: Value[], names?: BoundName[]}} Frame */
/** @typedef {{name: string, value: string, shown: string, isAnswer: boolean}} BoundName */
/** @typedef {{form: string, answers: [string, string][]}} SavedForm */
/** @typedef {{symbol: string, text: string, bytes: number, size: number}} Value */

/** @typedef {{action: string} & Record<string, unknown>} Action */

export {};
