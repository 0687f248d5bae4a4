// Puts the page together.

function measurements() {
  if (!content.totals.frames) return emptyCard();
  return [
    figures(),
    workCards(),
    content.stack && hasProjects && projectDaysCard(content.stack.days),
    content.timeline ? new Timeline(content.timeline).node : [stackCard(content.stack), routinesCard(content.routines)],
    el(".pair", null, ledgerCard("app", "Apps", content.apps), ledgerCard("site", "Sites", content.sites)),
  ];
}

document.title = `${heading()} · Dayfold`;
fill(document.querySelector("main"), masthead(), notices(), measurements(), contextCard(), limits());
