// The instance's own streets, in place of map tiles.

const STREET_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a>';

// From the bottom up. `weight` holds at zoom 15; `from` is the zoom at which a class appears.
const AREAS = { green: "#dde8d5", water: "#c5dbe8" };
const WAYS = [
  { name: "river", color: "#c5dbe8", weight: 3, from: 0 },
  { name: "path", color: "#d3d0c7", weight: 0.9, from: 14.5 },
  { name: "minor", color: "#d9d7d0", weight: 3.6, from: 11.5 },
  { name: "major", color: "#c9c6bc", weight: 6, from: 0 },
  { name: "minor", color: "#fff", weight: 2.4, from: 13 },
  { name: "major", color: "#fff", weight: 4.2, from: 12 },
  { name: "rail", color: "#8d939b", weight: 1.6, from: 0, dashArray: "7 4", lineCap: "butt" },
];

function drawBaseMap(map, base) {
  map.createPane("base").style.zIndex = 250;
  const common = { renderer: L.canvas({ pane: "base", padding: 0.3 }), interactive: false };
  for (const [name, fillColor] of Object.entries(AREAS)) {
    for (const ring of base[name] ?? []) {
      L.polygon(decode(ring), { ...common, stroke: false, fillColor, fillOpacity: 1 }).addTo(map);
    }
  }
  // One layer a class, not one a street: a city has tens of thousands.
  const layers = WAYS.map(({ name, ...style }) => L.polyline((base[name] ?? []).map(decode), { ...common, ...style }));
  const restyle = () => {
    const zoom = map.getZoom();
    WAYS.forEach(({ weight, from }, k) => {
      layers[k].setStyle({ weight: Math.max(0.7, weight * 1.55 ** (zoom - 15)) });
      if (zoom >= from) layers[k].addTo(map).bringToFront();
      else layers[k].remove();
    });
  };
  restyle();
  map.on("zoomend", restyle);
  map.attributionControl.addAttribution(STREET_CREDIT);
}
