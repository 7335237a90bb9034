<MithraObject objectType="transactional">
  <PackageName>forum</PackageName>
  <ClassName>Remark</ClassName>
  <DefaultTable>REMARK</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="storyId" javaType="int" columnName="STORY_ID" nullable="false"/>
  <Attribute name="authorId" javaType="int" columnName="AUTHOR_ID" nullable="false"/>
  <Relationship name="author" relatedObject="Member" cardinality="many-to-one" foreignKey="false">
    this.authorId = Member.id
  </Relationship>
  <Index name="byStory">storyId</Index>
</MithraObject>
