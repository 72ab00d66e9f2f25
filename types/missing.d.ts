// Who is missing: lists, and identification.

type Manifest = OfIncident<"manifest">;
type ListedPerson = Manifest["people"][0];
type ListImport = OfIncident<"manifest", "post">;
type Pairs = Pick<OfIncident<"sought/{id}/candidates">, "pairs" | "left_out">;
type Pair = Pairs["pairs"][0];
type Sought = Pair["sought"];
type Seen = Pair["seen"];
type Identification = Reply<"identification/{incident}">;
type Case = Identification["cases"][0];
