// What the server sends. `make lint` makes openapi.d.ts from the server's own description, so a
// page that reads a field which is not there fails the check. Types are found by route, as routes
// are promised to stay and schema names are not.

type Routes = import("./openapi").paths;
type Reply<Path extends string, Method = "get"> = Routes[`/api/v1/${Path}` &
  keyof Routes] extends infer Route
  ? Route[Method & keyof Route] extends {
      responses: { 200: { content: { "application/json": infer Body } } };
    }
    ? Body
    : never
  : never;
type OfIncident<Path extends string, Method = "get"> = Reply<
  `incidents/{incident}/${Path}`,
  Method
>;
type Some<Value> = NonNullable<Value>;

type Time = Reply<"clock">;
type Done = OfIncident<"corrections", "post">;

// The board
type IncidentView = Reply<"incidents/{incident}">;
type UnsortedPatient = Reply<"unsorted">[0];
type Counts = OfIncident<"counts">;
type PatientList = OfIncident<"patients">;
type PatientRow = PatientList["patients"][0];
type Timeline = OfIncident<"timeline">;
type ExceptionGroup = OfIncident<"exceptions">[0];
type ExceptionCase = ExceptionGroup["cases"][0];
type HospitalView = OfIncident<"worksheet">[0];
type Tally = HospitalView["tallies"][string];
type LoadView = OfIncident<"suggestion">;
type Passenger = LoadView["add"][0];
type Departure = OfIncident<"departures">["first"][0];
type Stay = OfIncident<"staging">[0];
type CommandSheet = OfIncident<"command">;
type Bags = OfIncident<"bags">;
type Bag = Bags["bags"][0];
type ResourceLine = OfIncident<"resources">["lines"][0];
type CountedUnit = ResourceLine["units"][0];
type Team = OfIncident<"teams">["teams"][0];
type Search = OfIncident<"teams">["searches"][0];
type Improvement = OfIncident<"improvements">[0];
type AlertSheet = OfIncident<"alerts">;
type AlertSuggestion = OfIncident<"alerts/suggestion">;
type NewLink = OfIncident<"alerts/links", "post">;
type StationView = Reply<"stations">["stations"][0];
type ListedHospital = Reply<"hospitals">[0];
type ListedUnit = Reply<"units">[0];
type PlanEntry = Reply<"plans">[0];
type ReplayFrame = OfIncident<"replay">;
type PaperOutcome = OfIncident<"paper-log", "post">;

/** The parts of the board's feed. A view is drawn only once those that it names have come. */
interface BoardState {
  now: Time;
  incident: string | null;
  as_asked: boolean;
  collector: boolean;
  contact: ScreenState["contact"];
  incidents: IncidentView[];
  unsorted: { patients: number; by_category: Record<string, number> };
  network: Reply<"stations">;
  counts: Counts;
  level: OfIncident<"level">;
  flow: OfIncident<"flow">;
  places: OfIncident<"places">;
  hospitals: HospitalView[];
  units: ReplayFrame["units"];
  exception_counts: Pick<ExceptionGroup, "severity" | "title" | "count">[];
  exceptions: ExceptionGroup[];
  alerts: AlertSheet;
  queue: OfIncident<"queue">;
  departures: OfIncident<"departures">;
  staging: Stay[];
  command: CommandSheet;
  bags: Bags;
  resources: OfIncident<"resources">;
  teams: OfIncident<"teams">;
  improvements: Improvement[];
  in_use?: string[];
  guests: OfIncident<"guests">;
  access: Reply<"access/list">;
  list_doubt: string;
  latest: PatientRow[];
}
type BoardNews = Partial<Omit<BoardState, "latest">> & {
  latest?: { tags: string[]; rows: PatientRow[] };
};

// A checkpoint
type ScreenState = Reply<"checkpoints/{id}">;
type ActResult = Reply<"checkpoints/{id}/acts", "post">;
type PatientBrief = Reply<"checkpoints/{id}/patients">[0];
type Category = Some<PatientBrief["category"]>;
type LoadingPanel = Some<ScreenState["loading"]>;
type DoorPanel = Some<ScreenState["door"]>;
type PlacePanel = Some<ScreenState["at_place"]>;
type StopView = Some<PatientBrief["stop"]>;
type RoomView = Some<PatientBrief["found_in"]>;
type Choices = Reply<"checkpoints/{id}/choices">;
type UnitLoad = Choices["open_units"][0];
type TriageAid = Reply<"triage-aids">[0];
type PatientRecord = Reply<"patient-record">;
type Written = PatientRecord["notes"][0];

// A hospital's link
type LinkView = Reply<"hospital-link/view", "post">;
type LinkArrived = Reply<"hospital-link/arrivals", "post">;
type HospitalAlert = Some<LinkView["alert"]>;

// Reunification
type Centre = Reply<"reunification/{incident}">;
type MissingReport = Centre["reports"][0];
type CentreEntry = Centre["log"][0];
type Candidates = Reply<"reunification/{incident}/search", "post">;
type Candidate = Candidates["candidates"][0];
