// A phone's own types.

type PhoneConnection = import("../station/web/static/phone/connection.js").PhoneConnection;
type PhoneAnswer = Reply<"phones/exchange", "post">;
type PhoneNews = Some<PhoneAnswer["news"]>;
type Outcome = ActResult["outcome"];
type KnownPatient = PhoneNews["copy"]["patients"][0];
type Warned = KnownPatient["at_loading"][0];
type Clocks = { page: string; mono: number; wall: number };
type Exchanged = { mark: Some<PhoneAnswer["mark"]>; clocks: Clocks };

/** One person's acts. */
interface Queue {
  secret: string;
  who: string | null;
  post: Post | null;
  /** How many acts it has had, and how many temporary ids. */
  numbered: number;
  issued: number;
  /** It came from another server's page, and is only delivered. */
  carried?: boolean;
}
/** What an act changed of the phone's own picture. */
interface Before {
  patients: [string, KnownPatient | undefined][];
  units: [string, { kind: string | null; destination: string | null }][];
  unit: string | null;
  settings?: [string, Setting][];
}
/** `until` is when the room expires, by the phone's wall clock. */
type Setting = Pick<PlacePanel, "room" | "degree" | "hazard"> & { until: number };
interface KeptAct {
  secret: string;
  number: number;
  post: Post;
  act: Act;
  words: string;
  made: Clocks;
  heard: Exchanged["mark"];
  timed: Exchanged;
  tag?: string;
  /** The page has answered it by itself, with the warnings that are `foreseen`. */
  saved: boolean;
  foreseen: string[];
  before?: Before;
  /** When a server confirmed it, by the phone's wall clock. */
  delivered?: number;
  outcome?: Outcome;
  /** What the server then found, until it has been seen. */
  notice?: string | false | null;
}
type Answered = Outcome & { number: number; at: number; aside?: boolean; saved?: boolean };
type Undoable = PhoneNews["undoable"][0] & { before?: Before; at?: number };
/** All that the server last said. It shows the acts up to `through`. */
interface KeptNews extends Omit<PhoneNews, "copy"> {
  table: Some<PhoneNews["copy"]["table"]>;
  cursor: string;
  /** By incident and tag, the last heard of last. */
  patients: Record<string, KnownPatient>;
  answers: Answered[];
  through: number;
  leg: number;
  heard: Exchanged;
  timed: Exchanged;
}
