// The reader rejects arrows and puts columns in order, and gets the command that searches again.
const rejected = new Set(); // of "cause effect", by the columns' numbers
const stageInputs = all("#stages input");

const shellWord = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
// The command strips blanks from a name, and would take a word that starts with a dash for a flag.
const argument = (word) => shellWord(word.startsWith("-") ? ` ${word}` : word);
const csvField = (name) => (/[,"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

function chosenTiers() {
  const stages = stageInputs.map((input) => input.valueAsNumber);
  const used = [...new Set(stages.filter(Number.isFinite))].sort((a, b) => a - b);
  return used.map((stage) => [...stages.keys()].filter((u) => stages[u] === stage));
}

function asCommand(forbidden, tiers) {
  const words = [];
  if (rerun.takesTiers && tiers.length) {
    words.push("--tiers", ...tiers.map((tier) => argument(tier.map((u) => csvField(names[u])).join(","))));
  } else {
    const backwards = (tier, i) => tier.flatMap((late) => tiers.slice(0, i).flat().map((early) => [late, early]));
    forbidden = [...forbidden, ...tiers.flatMap(backwards)];
  }
  for (const pair of forbidden) words.push("--forbid", ...pair.map((u) => argument(names[u])));
  return [rerun.head, ...words, rerun.tail].filter(Boolean).join(" ");
}

function asPython(forbidden, tiers) {
  const listed = (groups, [open, close]) => groups.map((group) => open + group.map((u) => rerun.literals[u]).join(", ") + close).join(", ");
  const parts = [forbidden.length && `forbidden=[${listed(forbidden, "()")}]`, tiers.length && `tiers=[${listed(tiers, "[]")}]`];
  return `knowledge=Knowledge(${parts.filter(Boolean).join(", ")})`;
}

function refresh() {
  const forbidden = [...rejected].map((arrow) => arrow.split(" ").map(Number));
  one("#rerun pre").textContent = (rerun.head ? asCommand : asPython)(forbidden, chosenTiers());
  one("#rerun").hidden = !rejected.size && stageInputs.every((input) => input.value === input.defaultValue);
  one("#copy").textContent = "Copy";
  one("#rejected").replaceChildren(...forbidden.map(([u, v]) => {
    const undo = make("button", `${names[u]} does not cause ${names[v]}`, "reject");
    undo.dataset.reject = `${u} ${v}`;
    return undo;
  }));
  all("[data-reject]").forEach((button) => button.setAttribute("aria-pressed", rejected.has(button.dataset.reject)));
  edges.forEach((edge) => edge.classList.toggle("rejected", rejected.has(edge.dataset.arrow)));
}

document.addEventListener("click", ({ target }) => {
  const arrow = target.closest("[data-reject]")?.dataset.reject;
  if (arrow === undefined) return;
  if (!rejected.delete(arrow)) rejected.add(arrow);
  refresh();
});
stageInputs.forEach((input) => (input.oninput = refresh));
one("#copy").onclick = async ({ target }) => {
  getSelection().selectAllChildren(one("#rerun pre"));
  // A browser may keep the clipboard from a page, and the text is then at least selected.
  const copying = navigator.clipboard?.writeText(one("#rerun pre").textContent) ?? Promise.reject();
  target.textContent = await copying.then(() => "Copied", () => "Selected");
};
new MutationObserver(refresh).observe(panel, { childList: true }); // a new card has new buttons
refresh();
