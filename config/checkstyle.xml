<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN"
    "https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- Layout is the formatter's business; these rules cover what it cannot see. -->
<module name="Checker">
  <module name="FileLength">
    <property name="max" value="500"/>
  </module>
  <module name="JavadocPackage"/>
  <module name="SuppressionSingleFilter">
    <property name="files" value="[\\/]src[\\/]test[\\/]"/>
    <property name="checks" value="JavadocPackage|ImportControl|MissingJavadocType"/>
  </module>
  <module name="SuppressionSingleFilter">
    <property name="files" value="[\\/]core[\\/]internal[\\/](replica|ownership|attribute|live)[\\/]"/>
    <property name="id" value="sessionLock"/>
  </module>
  <module name="SuppressWarningsFilter"/>

  <module name="TreeWalker">
    <module name="SuppressWarningsHolder"/>
    <module name="ImportControl">
      <property name="file" value="${config}/import-control.xml"/>
    </module>
    <module name="AvoidStarImport"/>
    <module name="UnusedImports"/>
    <module name="UnusedLocalVariable"/>
    <module name="NeedBraces"/>
    <module name="EmptyCatchBlock"/>
    <module name="EqualsHashCode"/>
    <module name="FallThrough"/>
    <module name="StringLiteralEquality"/>
    <module name="SimplifyBooleanExpression"/>
    <module name="OneTopLevelClass"/>
    <module name="ModifierOrder"/>
    <module name="MissingJavadocType"/>
    <module name="TypeName"/>
    <module name="MemberName"/>
    <module name="PackageName"/>
    <module name="MethodLength">
      <property name="max" value="80"/>
    </module>
    <module name="RegexpSinglelineJava">
      <property name="id" value="sessionLock"/>
      <property name="format" value="synchronized \(\w*[rR]eplica\)"/>
      <property name="message" value="Take the session lock through Replica or ReplicaTable."/>
    </module>
    <module name="TodoComment">
      <property name="format" value="TODO|FIXME"/>
    </module>
    <module name="RegexpSinglelineJava">
      <property name="id" value="sleep"/>
      <property name="format" value="Thread\.sleep\(|TimeUnit\.\w+\.sleep\("/>
      <property name="ignoreComments" value="true"/>
      <property name="message" value="Wait for a condition instead of sleeping."/>
    </module>
  </module>
</module>
