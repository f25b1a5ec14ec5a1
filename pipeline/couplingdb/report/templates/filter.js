const form = document.getElementById("filter");
if (form) {
  const findings = [...document.querySelectorAll(".finding")];
  const apply = () => {
    const words = form.elements.text.value.toLowerCase().split(/\s+/);
    const menus = [...form.querySelectorAll("select")].filter((menu) => menu.value);
    for (const finding of findings) {
      const said = finding.querySelector(".said").textContent.toLowerCase();
      finding.hidden = !(
        menus.every((menu) => finding.dataset[menu.name] === menu.value) &&
        words.every((word) => said.includes(word))
      );
    }
    const shown = findings.filter((finding) => !finding.hidden).length;
    form.querySelector("output").value = `${shown} of ${findings.length} shown`;
  };
  form.addEventListener("input", apply);
  form.addEventListener("change", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
  apply();
}
