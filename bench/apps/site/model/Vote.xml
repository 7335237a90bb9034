<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>Vote</ClassName>
  <DefaultTable>VOTE</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true" identity="true"/>
  <Attribute name="storyId" javaType="int" columnName="STORY_ID" nullable="false"/>
  <Attribute name="userId" javaType="int" columnName="USER_ID" nullable="false"/>
  <Relationship name="story" relatedObject="Story" cardinality="many-to-one">
    this.storyId = Story.id
  </Relationship>
</MithraObject>
