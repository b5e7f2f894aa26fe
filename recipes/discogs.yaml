description: The releases of a Discogs data dump.

select: release

fields:
  id: { path: "@id", type: int }
  status: "@status"
  title: title
  artists:
    path: artists/artist
    list: true
    fields: { id: { path: id, type: int }, name: name, anv: anv, join: join }
  labels:
    path: labels/label
    list: true
    fields: { id: { path: "@id", type: int }, name: "@name", catno: "@catno" }
  formats:
    path: formats/format
    list: true
    fields: { name: "@name", qty: "@qty", text: "@text", descriptions: { path: descriptions/description, list: true } }
  genres: { path: genres/genre, list: true }
  styles: { path: styles/style, list: true }
  country: country
  # Text, because many dates are partial: 1999, 1999-03-00.
  released: released
  master_id: { path: master_id, type: int }
  is_main_release: { path: master_id/@is_main_release, type: bool }
  data_quality: data_quality
  notes: notes
  tracks:
    path: tracklist/track
    list: true
    fields:
      position: position
      title: title
      duration: duration
      artists: { path: artists/artist/name, list: true }
      sub_tracks: {
        path: sub_tracks/track,
        list: true,
        fields: { position: position, title: title, duration: duration },
      }
  credits:
    path: extraartists/artist
    list: true
    fields: { id: { path: id, type: int }, name: name, role: role, tracks: tracks }
  companies:
    path: companies/company
    list: true
    fields: { id: { path: id, type: int }, name: name, role: entity_type_name }
  identifiers:
    path: identifiers/identifier
    list: true
    fields: { type: "@type", value: "@value", description: "@description" }
  videos: { path: videos/video/@src, list: true }

tests:
  - name: a release with one track
    xml: |
      <releases>
        <release id="4" status="Accepted">
          <artists><artist><id>2</id><name>Various</name><anv/><join/></artist></artists>
          <title>1999</title>
          <labels><label name="Example" catno="007" id="9"/></labels>
          <formats><format name="CD" qty="1" text=""><descriptions><description>EP</description></descriptions></format></formats>
          <genres><genre>Jazz</genre></genres>
          <released>1999-03-00</released>
          <master_id is_main_release="true">8</master_id>
          <tracklist><track><position>1</position><title>Simmer</title><duration>3:05</duration></track></tracklist>
        </release>
      </releases>
    expect:
      - id: 4
        status: Accepted
        title: "1999"
        artists: [{ id: 2, name: Various, anv: "", join: "" }]
        labels: [{ id: 9, name: Example, catno: "007" }]
        formats: [{ name: CD, qty: "1", text: "", descriptions: [EP] }]
        genres: [Jazz]
        styles: []
        country: null
        released: "1999-03-00"
        master_id: 8
        is_main_release: true
        data_quality: null
        notes: null
        tracks: [{ position: "1", title: Simmer, duration: "3:05", artists: [], sub_tracks: [] }]
        credits: []
        companies: []
        identifiers: []
        videos: []
