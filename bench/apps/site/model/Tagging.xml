<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>Tagging</ClassName>
  <DefaultTable>TAGGING</DefaultTable>
  <Attribute name="storyId" javaType="int" columnName="STORY_ID" primaryKey="true"/>
  <Attribute name="tagId" javaType="int" columnName="TAG_ID" primaryKey="true"/>
</MithraObject>
