<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>Soup of the day</title>
    <link>https://example.com/</link>
    <description>What is in the pot</description>
    <item>
      <title>Leek, potato and thyme</title>
      <link>https://example.com/leek</link>
      <pubDate>Mon, 03 Jun 2024 11:00:00 +0200</pubDate>
      <category>vegetarian</category>
      <description><![CDATA[<p>Served <b>hot</b>.</p>]]></description>
    </item>
    <item>
      <title>Gazpacho</title>
      <link>https://example.com/gazpacho</link>
      <pubDate>Tue, 04 Jun 2024 11:00:00 +0200</pubDate>
      <category>vegetarian</category>
      <category>cold</category>
      <description><![CDATA[<p>Served on ice.</p>]]></description>
    </item>
  </channel>
</rss>
