// Sorting out projects: the suggested groups, and the answers so far.

function groupCard({ name, probably, minutes, subjects }, place) {
  // A subject that is unticked stays behind, and is suggested again.
  const left = new Set();
  const line = ([subject, own]) => {
    const onchange = (event) => (event.target.checked ? left.delete(subject.id) : left.add(subject.id));
    const box = el("input", { type: "checkbox", checked: !left.has(subject.id) && "", onchange });
    const when = { type: "button", title: "Show when", onclick: () => pickSubject(subject) };
    return el(
      "li",
      null,
      labelled(el("span", null, subjectLabel(subject)), box),
      el("button.link", when, minutesText(own)),
    );
  };
  const asked = () => ({ suggested: true, subjects: subjects.map(([{ id }]) => id).filter((id) => !left.has(id)) });
  const field = projectField(`group ${place}`, probably || name);
  field.onfocus = () => field.select();
  const list = folding(`group ${subjects[0][0].id}`, subjects, 6, (shown) => el("ul.choices", null, shown.map(line)));
  const aside = quiet(probably && ["probably ", captured(probably), " · "], minutesText(minutes));
  return card(`group-${place}`, captured(name), aside, list, assignForm(asked, "Project", [], field));
}

function answerText({ subjects = [], filter = {}, start, end, entered, note, renames, by_agent }) {
  const names = subjects.slice(0, 3).join(", ") + (subjects.length > 3 ? ` and ${subjects.length - 3} more` : "");
  const when = start && `${fullDate(start.slice(0, 10))}, ${start.slice(11, 16)}–${end.slice(11, 16)}`;
  const conditions = Object.entries(filter).map(([name, value]) => `${name} ${value}`);
  const parts = [names, ...conditions, when, entered && "entered", note, renames && `all of ${renames}`];
  return [...parts, by_agent && "by an agent"].filter(Boolean).join(" · ");
}

function sorting(period, { unplaced_minutes, groups, more_groups, answers }) {
  const grouped = `${minutesText(unplaced_minutes)} has no project yet`;
  const lead = groups.length
    ? `${grouped}. Name each group, and untick what does not belong. An answer holds for the past and the future.`
    : `No group is left. ${unplaced_minutes ? `${grouped}: entertainment, inboxes and short glances.` : ""}`;
  const line = (each) => [
    [captured(each.project), el("small", { dir: "auto" }, answerText(each))],
    undoButton(each.id, { "data-key": each.id }),
  ];
  const list = folding("answers", answers.toReversed(), 8, (shown) =>
    table(["Project", "Take back#"], shown.map(line)),
  );
  const more = more_groups > 0 && el("p.quiet", null, `${counted(more_groups, "smaller group")} will follow.`);
  const side = [
    period.spans.length > 0 && projectsCard(period),
    answers.length > 0 && card("answers", "Answers", null, list),
  ];
  return [el("p.lead", null, lead), columns([groups.map(groupCard), more], side)];
}
