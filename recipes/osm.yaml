description: The nodes, ways and relations of an OpenStreetMap file, with their members and tags, as tables that join.

# Left out on purpose: the file's own version, generator, note, meta and bounds; changesets; an editor's action; and the
# centres and geometry that Overpass can add to ways and relations.

tables:
  nodes:
    select: /osm/node
    key: id
    fields:
      id: &id { path: "@id", type: int }
      # Exact, so text in SQLite: compare CAST(lat AS REAL) there.
      lat: { path: "@lat", type: decimal }
      lon: { path: "@lon", type: decimal }
      version: &version { path: "@version", type: int }
      timestamp: &timestamp { path: "@timestamp", type: datetime }
      changeset: &changeset { path: "@changeset", type: int }
      uid: &uid { path: "@uid", type: int }
      user: "@user"
      visible: &visible { path: "@visible", type: bool }
  ways:
    select: /osm/way
    key: id
    fields: &common
      id: *id
      version: *version
      timestamp: *timestamp
      changeset: *changeset
      uid: *uid
      user: "@user"
      visible: *visible
  relations:
    select: /osm/relation
    key: id
    fields: *common
  # An extract may lack some of a way's nodes and of a relation's members, so node and ref are no references.
  way_nodes:
    select: /osm/way/nd
    key: [way, seq]
    references: { way: ways }
    fields:
      way: &parent { path: ../@id, type: int }
      seq: position()
      node: &ref { path: "@ref", type: int }
  members:
    select: /osm/relation/member
    key: [relation, seq]
    references: { relation: relations }
    fields: { relation: *parent, seq: position(), type: "@type", ref: *ref, role: "@role" }
  # The type is node, way or relation. Each has ids of its own.
  tags:
    select: /osm/node/tag | /osm/way/tag | /osm/relation/tag
    key: [type, id, key]
    fields: { type: ../name(), id: *parent, key: "@k", value: "@v" }

tests:
  - name: an extract
    xml: |
      <osm version="0.6">
        <node id="1" lat="51.5000001" lon="-0.1200000" version="2" timestamp="2020-01-02T03:04:05Z" changeset="9"
          uid="4" user="mapper" visible="true"><tag k="barrier" v="gate"/></node>
        <way id="1"><nd ref="1"/><nd ref="12345678901"/><nd ref="1"/><tag k="ref" v="007"/></way>
        <relation id="3"><member type="way" ref="8" role=""/></relation>
      </osm>
    expect:
      - { _table: tags, type: node, id: 1, key: barrier, value: gate }
      - _table: nodes
        id: 1
        lat: "51.5000001"
        lon: "-0.1200000"
        version: 2
        timestamp: "2020-01-02T03:04:05Z"
        changeset: 9
        uid: 4
        user: mapper
        visible: true
      - { _table: way_nodes, way: 1, seq: 1, node: 1 }
      - { _table: way_nodes, way: 1, seq: 2, node: 12345678901 }
      - { _table: way_nodes, way: 1, seq: 3, node: 1 }
      - { _table: tags, type: way, id: 1, key: ref, value: "007" }
      - { _table: ways, id: 1, version: null, timestamp: null, changeset: null, uid: null, user: null, visible: null }
      - { _table: members, relation: 3, seq: 1, type: way, ref: 8, role: "" }
      - {
          _table: relations,
          id: 3,
          version: null,
          timestamp: null,
          changeset: null,
          uid: null,
          user: null,
          visible: null,
        }
