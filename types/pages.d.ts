// The pages' own types.

type Words = Record<string, string>;
type Child = import("../station/web/static/shared/dom.js").Child;
type Attributes = import("../station/web/static/shared/dom.js").Attributes;
/** The element that a selector such as "td.number" or "a[href]" stands for. */
type ElementOf<Selector> = Selector extends `${infer Name}${"." | "[" | ":" | "#"}${string}`
  ? Name extends keyof HTMLElementTagNameMap
    ? HTMLElementTagNameMap[Name]
    : never
  : Selector extends keyof HTMLElementTagNameMap
    ? HTMLElementTagNameMap[Selector]
    : never;
type Selected<Selector> = [ElementOf<Selector>] extends [never] ? HTMLElement : ElementOf<Selector>;
interface ParentNode {
  querySelector<Selector extends string>(selector: Selector): Selected<Selector> | null;
  querySelectorAll<Selector extends string>(selector: Selector): NodeListOf<Selected<Selector>>;
}
/** An event on a form's control. */
type FieldEvent = Event & { target: HTMLInputElement };
/** What was entered in a form, by the fields' names. */
// biome-ignore lint/suspicious/noExplicitAny: the server checks each value, and names the faulty one.
type Values = Record<string, any>;

// The board
type Redraw = () => void;
/** Loads a list again once the request that changes it has ended. */
type Changing = <Answer>(request: Promise<Answer>) => Promise<Answer>;
type Poster = (what: string, body: Values) => Promise<Done>;
type Column = "trauma_alerts" | "red" | "yellow" | "green";
interface BoardView {
  parts: (keyof BoardState)[];
  worksWithoutIncident?: boolean;
  render(redraw: Redraw): Child;
  onNews?(changed: string[], redraw: Redraw): void;
}
interface Question {
  title: string;
  /** Tells apart forms that have one title. */
  about?: string | null;
  fields?: (Field | Node | false)[];
  confirm?: string;
  /** In place of "Close", where that could be taken for the act itself. */
  dismiss?: string;
  submit(values: Values, changed: Values): Promise<Done> | Promise<void>;
  extra?: Child;
  /** Its message offers Undo. The act must be of the incident on the screen. */
  undoable?: boolean;
}
interface Field {
  name: string;
  label: string | Node[];
  type?: string;
  value?: string | number | boolean | null;
  choices?: string[][];
  suggestions?: string[];
  narrow?: boolean;
  [attribute: string]: unknown;
}

// A checkpoint
type Connection = import("../station/web/static/screen/connection.js").Connection | PhoneConnection;
type Editor = import("../station/web/static/screen/editor.js").Editor;
type Draft = import("../station/web/static/screen/fields.js").Draft;
type Post = { role: string; hospital: string | null; place?: string | null };
type Act = { do: string; aside?: boolean; [field: string]: unknown };
/** The last answer as it is shown, which may be the page's own word that there is none yet. */
type Shown = Partial<Omit<Some<ScreenState["last"]>, "outcome">> & {
  outcome: ActResult["outcome"]["outcome"] | "sending" | "question";
  message: string;
  cautions: string[];
  choices: string[];
  /** It is on the phone's disk, and on no server's. */
  saved?: boolean;
};
type OpenPatient = (patient: PatientBrief) => void;
type SetCategory = (patient: PatientBrief, category: Category, care?: Values) => void;

// Reunification
type Decide = (candidate: Candidate, verdict: string) => unknown;
