description: OpenStreetMap's nodes and ways, the members of its relations, and all tags.
tables:
  nodes:
    select: /osm/node
    fields:
      node_id: { path: "@id", type: int }
      latitude: { path: "@lat", type: float }
      longitude: { path: "@lon", type: float }
      edited: { path: "@timestamp", type: datetime }
  ways:
    select: /osm/way
    fields:
      way_id: { path: "@id", type: int }
      name: tag[@k='name']/@v
      node_ids: { path: nd/@ref, type: int, list: true }
  members:
    select: /osm/relation/member
    fields:
      relation_id: { path: ../@id, type: int }
      kind: "@type"
      member_id: { path: "@ref", type: int }
      role: "@role"
  tags:
    select: /osm/*/tag
    fields: { owner_id: { path: ../@id, type: int }, key: "@k", value: "@v" }
