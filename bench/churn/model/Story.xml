<MithraObject objectType="transactional">
  <PackageName>forum</PackageName>
  <ClassName>Story</ClassName>
  <DefaultTable>STORY</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="authorId" javaType="int" columnName="AUTHOR_ID" nullable="false"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false" maxLength="40"/>
  <Attribute name="score" javaType="int" columnName="SCORE" nullable="false"/>
  <Attribute name="views" javaType="int" columnName="VIEWS" nullable="false"/>
  <Relationship name="author" relatedObject="Member" cardinality="many-to-one" foreignKey="false">
    this.authorId = Member.id
  </Relationship>
  <Relationship name="remarks" relatedObject="Remark" cardinality="one-to-many" orderBy="id" foreignKey="false">
    this.id = Remark.storyId
  </Relationship>
  <Index name="byAuthor">authorId</Index>
  <Index name="byScore">score</Index>
</MithraObject>
