<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">
  <siteinfo>
    <sitename>Kitchen wiki</sitename>
  </siteinfo>
  <page>
    <title>Ladle</title>
    <ns>0</ns>
    <id>1</id>
    <revision>
      <id>11</id>
      <parentid>10</parentid>
      <timestamp>2024-05-02T08:30:00Z</timestamp>
      <contributor>
        <username>ExampleBot</username>
        <id>7</id>
      </contributor>
      <minor />
      <comment>link soup</comment>
      <model>wikitext</model>
      <format>text/x-wiki</format>
      <text xml:space="preserve">A '''ladle''' is a deep [[spoon]] for serving [[soup]].

[[Category:Utensils]]</text>
    </revision>
  </page>
  <page>
    <title>Dipper</title>
    <ns>0</ns>
    <id>2</id>
    <redirect title="Ladle" />
    <revision>
      <id>12</id>
      <timestamp>2024-05-03T17:45:10Z</timestamp>
      <contributor>
        <ip>192.0.2.1</ip>
      </contributor>
      <model>wikitext</model>
      <format>text/x-wiki</format>
      <text xml:space="preserve">#REDIRECT [[Ladle]]</text>
    </revision>
  </page>
</mediawiki>
