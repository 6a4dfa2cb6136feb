// The map of refusals, for a chosen policy and load.
/* global byId, readData, fillSelect, paint */
"use strict";

/**
 * @param {Data} data
 * @returns {void}
 */
function startMap(data) {
  const [policy, load] = [fillSelect("map-policy", data.policies), fillSelect("map-load", data.loads)];
  const show = () => {
    const title = `${data.policies[policy.selectedIndex]} at ${data.loads[load.selectedIndex]} Erlang`;
    paint(byId("map-picture", HTMLElement), data, data.refusals[policy.selectedIndex][load.selectedIndex], title);
  };
  [policy.selectedIndex, load.selectedIndex] = [data.leader, data.featured];
  policy.addEventListener("change", show);
  load.addEventListener("change", show);
  show();
}

const pageData = readData();
if (pageData) startMap(pageData);
