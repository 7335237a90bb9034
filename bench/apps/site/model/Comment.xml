<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>Comment</ClassName>
  <DefaultTable>COMMENT</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true" identity="true"/>
  <Attribute name="storyId" javaType="int" columnName="STORY_ID" nullable="false"/>
  <Attribute name="authorId" javaType="int" columnName="AUTHOR_ID" nullable="false"/>
  <Attribute name="body" javaType="String" columnName="BODY" nullable="false" maxLength="2000"/>
  <Attribute name="score" javaType="int" columnName="SCORE" nullable="false"/>
  <Relationship name="author" relatedObject="User" cardinality="many-to-one">
    this.authorId = User.id
  </Relationship>
  <Relationship name="story" relatedObject="Story" cardinality="many-to-one">
    this.storyId = Story.id
  </Relationship>
  <Index name="byStory">storyId</Index>
  <Index name="byAuthor">authorId</Index>
</MithraObject>
