<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>Story</ClassName>
  <DefaultTable>STORY</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true" identity="true"/>
  <Attribute name="authorId" javaType="int" columnName="AUTHOR_ID" nullable="false"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false" maxLength="150"/>
  <Attribute name="url" javaType="String" columnName="URL" nullable="false" maxLength="250"/>
  <Attribute name="score" javaType="int" columnName="SCORE" nullable="false"/>
  <Attribute name="hotness" javaType="int" columnName="HOTNESS" nullable="false"/>
  <Attribute name="commentCount" javaType="int" columnName="COMMENT_COUNT" nullable="false"/>
  <Relationship name="author" relatedObject="User" cardinality="many-to-one">
    this.authorId = User.id
  </Relationship>
  <Relationship name="tags" relatedObject="Tag" cardinality="many-to-many" orderBy="id">
    this.id = Tagging.storyId and Tagging.tagId = Tag.id
  </Relationship>
  <Index name="byAuthor">authorId</Index>
  <Index name="byHotness">hotness, id</Index>
</MithraObject>
