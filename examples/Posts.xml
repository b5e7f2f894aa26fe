<?xml version="1.0" encoding="utf-8"?>
<posts>
  <row Id="1" PostTypeId="1" AcceptedAnswerId="2" CreationDate="2024-03-01T09:15:02.120" Score="12" Title="Why is my soup cloudy?" Body="&lt;p&gt;It was clear until it &lt;em&gt;boiled&lt;/em&gt;.&lt;/p&gt;&#xA;" Tags="|soup|stock|" AnswerCount="1" />
  <row Id="2" PostTypeId="2" ParentId="1" CreationDate="2024-03-01T10:40:55.307" Score="20" Body="&lt;p&gt;Boiling breaks up the fat. Simmer &amp;amp; skim.&lt;/p&gt;&#xA;" />
  <row Id="3" PostTypeId="1" CreationDate="2024-03-04T18:02:11.000" Score="-1" Title="Ladle or spoon for crème anglaise?" Body="&lt;p&gt;Which spills less?&lt;/p&gt;&#xA;" Tags="|equipment|" AnswerCount="0" />
</posts>
