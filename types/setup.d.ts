// What station/web/setup sends. It has a server of its own, which the OpenAPI does not describe.

// biome-ignore lint/suspicious/noExplicitAny: a form's fields are data, and the server checks them.
type SetupRow = { [field: string]: any };
type SetupAnswer = {
  message: string;
  warnings: string[];
  file: string | null;
  content: string | null;
};
type SetupChoices = {
  countries: [string, string][];
  time_zones: string[];
  person_roles: string[];
  machine_roles: string[];
  unit_kinds: string[];
  wirings: [string, string][];
  take_over_after_s: [number, number];
};
type SetupCopy = {
  file: string;
  state: "unsaved" | "current" | "behind" | "stale";
  changed: string[];
  machine: string | null;
};
type SetupKit = {
  agency: string;
  wifi: { name: string; password: string; country: string } | null;
  time_zone: string | null;
  tag_patterns: string[];
  paper: string;
  board: string;
  plans: { name: string; title: string; preferred: boolean }[];
  hospitals: SetupRow[];
  units: SetupRow[];
  people: SetupRow[];
  machines: SetupRow[];
  revoked: string[];
  removed: { name: string; by: string }[];
  copies: SetupCopy[];
  missing: string[];
  doubts: string[];
};
type SetupState = { folder: string; kit: SetupKit | null };
type SetupField = {
  name: string;
  label: string;
  kind?: "text" | "number" | "tick" | "ticks" | "lines" | "choice";
  options?: [string, string][];
  hint?: string;
  required?: boolean;
  wide?: boolean;
  // Shown under "More".
  seldom?: boolean;
  // Never kept in the browser.
  secret?: boolean;
  limits?: [number, number];
  // It is hidden, and sends nothing, unless this holds.
  when?: (values: SetupRow) => boolean;
};
