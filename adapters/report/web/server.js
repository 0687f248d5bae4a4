// Asking the server, and changing things there. A report has none.

async function answerOf(request) {
  const response = await request.catch(() => {
    throw new Error("Dayfold does not answer. Run `dayfold ui` again, and this page goes on.");
  });
  if (response.ok) return response.json();
  const isJson = response.headers.get("content-type") === "application/json";
  const refusal = isJson ? await response.json() : { error: await response.text() };
  throw Object.assign(new Error(refusal.error), refusal);
}

/** The address of a question about what the page shows now. */
const question = (name, more) => `${name}?${new URLSearchParams({ ...route(), ...more })}`;
const ask = (name, more) => answerOf(fetch(question(name, more)));
const change = (name, body) => answerOf(fetch(name, { method: "POST", body: JSON.stringify(body) }));

function tell(...message) {
  const close = button("×", () => fill(find("#toast")), { "aria-label": "Close the message" });
  fill(find("#toast"), el("span", null, message), close);
}

/** One at a time, so that a second press of Enter gives no second answer. */
async function trying(work) {
  if (state.isBusy) return;
  document.body.classList.toggle("busy", (state.isBusy = true));
  try {
    await work();
  } catch (error) {
    tell(el("strong", null, "That did not work: "), error.message);
  } finally {
    document.body.classList.toggle("busy", (state.isBusy = false));
  }
}

/** A dialog whose `choices` are pairs of a label and what it does. Cancel has the focus. */
function confirming(title, body, choices) {
  const dialog = find("dialog");
  const buttons = choices.map(([label, act]) => button(label, () => (dialog.close(), trying(act))));
  const cancel = button("Cancel", () => dialog.close(), { autofocus: "" });
  fill(dialog, el("h2", { id: "dialog-title" }, title), body, row(cancel, buttons)).showModal();
}

function undoButton(id, options) {
  const undo = async () => {
    const answer = await change("undo", { id });
    await load();
    tell(`Undone: ${minutesText(answer.minutes)} moved back.`);
  };
  return button("Undo", () => trying(undo), options);
}

async function answered(answer) {
  if (state.pick?.range || answer.renames) pick(null);
  await load();
  const moved = `Moved ${minutesText(answer.minutes)} to ${answer.project}${answer.start ? "" : ", over all history"}.`;
  tell(captured(answer.project === NO_PROJECT && !answer.minutes ? "Set aside." : moved), " ", undoButton(answer.id));
}

async function assign(asked) {
  try {
    await answered(await change("assign", { ...asked, device: route().device }));
  } catch (error) {
    if (!error.known) throw error;
    confirming("Is this a slip?", el("p", null, `“${asked.project}” is very like the project “${error.known}”.`), [
      [`Use ${error.known}`, () => assign({ ...asked, project: error.known })],
      [`Make ${asked.project}`, () => assign({ ...asked, new: true })],
    ]);
  }
}

const projectField = (key, value) =>
  el("input", { list: "projects-known", required: "", maxlength: 200, autocomplete: "off", "data-key": key, value });

/** `asked` says what goes to the project, or is a function that does. */
function assignForm(asked, label, more = [], name = projectField("project")) {
  const give = (project) => trying(() => assign({ ...(typeof asked === "function" ? asked() : asked), project }));
  const buttons = [submit("Assign"), button("No project", () => give("none"))];
  return form(() => give(name.value), more, labelled(label, name), buttons);
}

function renameForm(project) {
  const name = projectField("rename", project);
  const send = async (merge) => answered(await change("rename", { project, to: name.value, merge }));
  const merge = button("Merge into it", () => trying(() => send(true)));
  return form(() => trying(() => send(false)), labelled("Another name", name), submit("Rename"), merge);
}

function forgetButton(label, asked) {
  const dryRun = async () => {
    const { text, ticket } = await change("dry_run", asked);
    const forget = async () => {
      const done = await change("forget", { ticket });
      pick(null);
      await load();
      confirming("Forgotten", said(done.text), []);
      find("dialog button").textContent = "Close";
    };
    confirming("Forget this for good?", [said(text), el("p", null, "It cannot be undone.")], [["Forget", forget]]);
  };
  const said = (text) => el("pre", { tabindex: 0, role: "region", "aria-label": "What goes" }, text);
  return button(`${label}…`, () => trying(dryRun), { class: "control danger" });
}
