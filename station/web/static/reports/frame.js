// What the pages of reports and replay share.

export const byId = (id) => document.getElementById(id);
export const incidentId = document.body.dataset.incident;

const theme = localStorage.getItem("theme");
if (theme) document.documentElement.dataset.theme = theme;

byId("incident")?.addEventListener("change", ({ target }) => {
  location.search = new URLSearchParams({ incident: target.value });
});
