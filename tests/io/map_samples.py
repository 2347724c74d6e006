"""Small maps in each format."""

from gpu_aco.io.instance import read
from gpu_aco.io.maps.reading import read_map
from tests.io.samples import CASES

_METRE = 1 / 111_195.08  # in degrees, along a meridian or the equator

# Zones 1 and 2. The way from 3 to 4 through zone 1 takes 2 minutes, and the road 5.
NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 7
<END OF METADATA>

~ Tail Head Capacity Length (miles) Free Flow Time (min) B Power ;
\t3\t1\t900\t0.5\t1\t0.15\t4\t;
\t1\t4\t900\t0.5\t1\t0.15\t4\t;
\t3\t4\t900\t3\t5\t0.15\t4\t;
\t4\t3\t900\t3\t5\t0.15\t4\t;
\t4\t2\t900\t1\t2\t0.15\t4\t;
\t2\t4\t900\t1\t2\t0.15\t4\t;
\t1\t3\t900\t0.5\t1\t0.15\t4\t;
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="c" for="graph" attr.name="crs"/><key id="x" for="node" attr.name="x"/>
<key id="y" for="node" attr.name="y"/><key id="l" for="edge" attr.name="length"/>
<key id="m" for="edge" attr.name="maxspeed"/>
<key id="h" for="edge" attr.name="highway"><default>residential</default></key>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="a"><data key="x">4.0</data><data key="y">52.0</data></node>
<node id="b"><data key="x">4.01</data><data key="y">52.0</data></node>
<node id="c"><data key="x">4.02</data><data key="y">52.0</data></node>
<edge source="a" target="b" directed="false"><data key="l">700</data></edge>
<edge source="b" target="c"><data key="l">800</data><data key="m">['30', '50']</data></edge>
<edge source="c" target="a"><data key="l">1500</data><data key="h">footway</data></edge>
</graph></graphml>
"""


def osm(barrier=None, **tags):
    """A way from node 1 through 2 to 3, which lie 0.01 degrees apart. `barrier` has the tags of node 2."""

    def written(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    return f"""<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
<node id="1" lat="52.00" lon="4"/><node id="2" lat="52.01" lon="4">{written(barrier or {})}</node>
<node id="3" lat="52.02" lon="4"/>
<way id="9"><nd ref="1"/><nd ref="2"/><nd ref="3"/>{written({"highway": "residential"} | tags)}</way>
</osm>
"""


def degrees(east, north):
    """The lat and lon of a point that is given in metres from 0, 10."""
    return north * _METRE, 10 + east * _METRE


def town(points, *ways, barriers=None):
    """An OpenStreetMap file. Points are in metres, by id. Each way is its node ids, and its tags."""

    def written(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = ['<osm version="0.6">']
    for node, point in points.items():
        lat, lon = degrees(*point)
        tags = written((barriers or {}).get(node, {}))
        lines.append(f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}">{tags}</node>')
    for number, (nodes, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{refs}{written({"highway": "residential"} | tags)}</way>')
    return "\n".join([*lines, "</osm>\n"])


def trip(key, origin, destination, **cells):
    """A row whose ends are each a point in metres, or a node id."""
    for end, place in (("origin", origin), ("destination", destination)):
        is_point = isinstance(place, tuple)
        cells |= (
            dict(zip((f"{end}_lat", f"{end}_lon"), degrees(*place), strict=True))
            if is_point
            else {end: place}
        )
    return {"id": key, **cells}


def read_case(name):
    return read(CASES / name, network=next((CASES / name).glob("map.*"), None))


MAPS = {
    "town.osm": osm(maxspeed="30 mph"),
    "town.graphml": GRAPHML,
    "town_net.tntp": NET,
    "town_node.tntp": "Node X Y ;\n1 4.01 52.01 ;\n2 4.05 52 ;\n3 4 52 ;\n4 4.03 52 ;\n",
    "town_trips.tntp": "<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 300.0;\nOrigin 2\n 1 : 100.0;\n",
    "Village_net.tntp": NET,
    "Village_nodes.geojson": '{"features":[{"properties":{"id": 3}, "geometry": {"coordinates": [4, 52]}}]}',
}


def write_maps(folder):
    for name, text in MAPS.items():
        (folder / name).write_text(text)
    return folder


def read_text_as(path, text):
    path.write_text(text)
    return read_map(path)


def roads_of(network):
    """The length and time of each road, by the ids of its ends."""
    edges = network.edges
    times = [None] * len(edges.tail) if edges.time is None else edges.time
    rows = zip(edges.tail, edges.head, edges.length, times, strict=True)
    return {(network.id[a], network.id[b]): (length, time) for a, b, length, time in rows}
