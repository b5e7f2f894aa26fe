description: The releases of a Discogs data dump.

# Left out on purpose: images, whose addresses are blank in the dumps; all of a video but its address; a company's
# entity_type and resource_url, which follow from its role and id; and the anv and join of a track's artists.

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
    fields: &label { id: { path: "@id", type: int }, name: "@name", catno: "@catno" }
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
      sub_tracks:
        path: sub_tracks/track
        list: true
        fields:
          position: position
          title: title
          duration: duration
          artists: { path: artists/artist/name, list: true }
          artist_ids: &ids { path: artists/artist/id, type: int, list: true }
          credits: &credits
            path: extraartists/artist
            list: true
            fields: { id: { path: id, type: int }, name: name, role: role, anv: anv }
      artist_ids: *ids
      credits: *credits
  credits:
    path: extraartists/artist
    list: true
    fields: { id: { path: id, type: int }, name: name, role: role, tracks: tracks, anv: anv }
  companies:
    path: companies/company
    list: true
    fields: { id: { path: id, type: int }, name: name, role: entity_type_name, catno: catno }
  identifiers:
    path: identifiers/identifier
    list: true
    fields: { type: "@type", value: "@value", description: "@description" }
  videos: { path: videos/video/@src, list: true }
  # Only newer dumps have these.
  series: { path: series/series, list: true, fields: *label }

tests:
  - name: a release whose track has credits, and a part with its own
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
          <tracklist><track>
            <position>1</position><title>Simmer</title><duration>3:05</duration>
            <extraartists><artist><id>3</id><name>The Ladles</name><role>Remix</role></artist></extraartists>
            <sub_tracks><track>
              <title>Boil</title><artists><artist><id>5</id><name>The Pots</name></artist></artists>
              <extraartists><artist><id/><name>The Lids</name><anv>Lids</anv><role>Drums</role></artist></extraartists>
            </track></sub_tracks>
          </track></tracklist>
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
        tracks:
          - position: "1"
            title: Simmer
            duration: "3:05"
            artists: []
            artist_ids: []
            credits: [{ id: 3, name: The Ladles, role: Remix, anv: null }]
            sub_tracks:
              - position: null
                title: Boil
                duration: null
                artists: [The Pots]
                artist_ids: [5]
                credits: [{ id: null, name: The Lids, role: Drums, anv: Lids }]
        credits: []
        companies: []
        identifiers: []
        videos: []
        series: []
