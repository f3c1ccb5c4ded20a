// Which of the app's rows someone may see, for one row or as a condition in SQL.
import type { FilterLists, ResourceFilters, RowFilter } from "./types.js";

/** The parameters are `?` for "sqlite", and `$1`, `$2` and so on for "postgres". */
export type Dialect = "sqlite" | "postgres";

/**
 * Where the app's query has each row's facts. A column is any SQL expression. It goes into the
 * condition as it is, so it must never come from a request.
 */
export interface Columns {
  id: string;
  /**
   * For each type that a row may sit in, the column with that parent's bare id. It is NULL in a row
   * that is elsewhere.
   */
  parents: Record<string, string>;
  /** The column that names a row's owner, and its value in the user's own rows. */
  owner?: { column: string; user: string };
  /** The number of the condition's first parameter on PostgreSQL. The default is 1. */
  firstParam?: number;
}

export interface Condition {
  sql: string;
  params: string[];
}

interface Rules {
  fallback: boolean;
  ids: Map<string, boolean>;
  parents: Map<string, boolean>;
}

/** An answer of `Orgward.filter`. `answer` is what the server sent. */
export class Filter {
  readonly #rules: Rules;
  readonly #ifOwner: Rules | undefined;

  constructor(readonly answer: ResourceFilters) {
    this.#rules = rulesOf(answer);
    this.#ifOwner = answer.if_owner ? rulesOf(answer.if_owner) : undefined;
  }

  /** Decides one row. `parent` is `type:id`, or null if the row sits straight in the space. */
  allows(id: string | number | bigint, parent: string | null, { isOwner = false } = {}): boolean {
    // A bare id, or a column that wasn't read, would get past a restricted parent.
    if (parent !== null && parent !== "space" && !String(parent).includes(":")) {
      throw new TypeError(`The parent "${parent}" is not \`type:id\` or null.`);
    }
    if (id === undefined || id === null) throw new TypeError("The row has no id.");
    const rules = (isOwner && this.#ifOwner) || this.#rules;
    return rules.ids.get(String(id)) ?? rules.parents.get(parent ?? "space") ?? rules.fallback;
  }

  /** Makes a condition for a WHERE clause. Each list is one parameter, however long it is. */
  sql(dialect: Dialect, columns: Columns): Condition {
    const writer = new Writer(dialect, columns);
    if (!this.#ifOwner || !columns.owner) return { sql: writer.case(this.#rules), params: writer.params };
    const isOwner = `${writer.text(columns.owner.column)} = ${writer.bind(String(columns.owner.user))}`;
    const [own, others] = [writer.case(this.#ifOwner), writer.case(this.#rules)];
    return { sql: `(CASE WHEN ${isOwner} THEN ${own} ELSE ${others} END)`, params: writer.params };
  }
}

function rulesOf(answer: RowFilter): Rules {
  if (typeof answer.default !== "boolean") throw new TypeError("A filter's default is true or false.");
  return { fallback: answer.default, ids: verdicts(answer.ids), parents: verdicts(answer.parents) };
}

function verdicts({ allow, deny }: FilterLists): Map<string, boolean> {
  return new Map([...allow.map((name) => [name, true] as const), ...deny.map((name) => [name, false] as const)]);
}

class Writer {
  readonly params: string[] = [];

  constructor(readonly dialect: Dialect, readonly columns: Columns) {
    if (dialect !== "sqlite" && dialect !== "postgres") throw new TypeError(`"${dialect}" is not sqlite or postgres.`);
  }

  /** A NULL parent matches no branch of a CASE, where NOT IN would hide its row. */
  case({ fallback, ids, parents }: Rules): string {
    const byType = new Map<string, Map<string, boolean>>();
    for (const [parent, verdict] of parents) {
      const type = parent.slice(0, parent.indexOf(":"));
      const ofType = byType.get(type) ?? new Map<string, boolean>();
      byType.set(type, ofType.set(parent.slice(type.length + 1), verdict));
    }
    const branches = this.#branches(this.columns.id, ids);
    for (const [type, ofType] of byType) {
      const column = this.columns.parents[type];
      if (typeof column !== "string") throw new TypeError(`\`parents\` has no column for the type "${type}".`);
      branches.push(...this.#branches(column, ofType));
    }
    return branches.length ? `(CASE ${branches.join(" ")} ELSE ${literal(fallback)} END)` : literal(fallback);
  }

  #branches(column: string, listed: Map<string, boolean>): string[] {
    return [false, true].flatMap((verdict) => {
      const names = [...listed.keys()].filter((name) => listed.get(name) === verdict);
      if (!names.length) return [];
      const bound = this.bind(JSON.stringify(names));
      const rows =
        this.dialect === "sqlite"
          ? `SELECT value FROM json_each(${bound})`
          : `SELECT json_array_elements_text(CAST(${bound} AS json))`;
      return [`WHEN ${this.text(column)} IN (${rows}) THEN ${literal(verdict)}`];
    });
  }

  /** Orgward compares ids exactly, whatever the column's type and collation. */
  text(column: string): string {
    return `CAST(${column} AS text) COLLATE ${this.dialect === "sqlite" ? "BINARY" : '"C"'}`;
  }

  bind(value: string): string {
    const number = (this.columns.firstParam ?? 1) + this.params.length;
    this.params.push(value);
    return this.dialect === "sqlite" ? "?" : `CAST($${number} AS text)`;
  }
}

function literal(value: boolean): string {
  return value ? "TRUE" : "FALSE";
}
