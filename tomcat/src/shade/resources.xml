<?xml version="1.0" encoding="UTF-8"?>
<!-- Prepares the files of the drop-in jar that the shade plugin cannot make itself. -->
<project default="resources">
  <target name="resources">
    <delete dir="${out}"/>

    <!-- JGroups loads every class that these two lists name. Its tests are not in the jar. -->
    <copy todir="${out}" encoding="UTF-8">
      <zipfileset src="${org.jgroups:jgroups:jar}" includes="jg-magic-map.xml,jg-protocol-ids.xml"/>
      <filterchain>
        <linecontains negate="true">
          <contains value="org.jgroups.tests."/>
        </linecontains>
        <replacestring from="org.jgroups." to="${prefix}.org.jgroups."/>
      </filterchain>
    </copy>

    <copy todir="${out}">
      <fileset dir="${root}" includes="LICENSE,NOTICE"/>
    </copy>
    <copy tofile="${out}/objenesis-NOTICE">
      <zipentry zipfile="${org.objenesis:objenesis:jar}" name="META-INF/NOTICE"/>
    </copy>
    <copy tofile="${out}/slf4j-LICENSE.txt">
      <zipentry zipfile="${org.slf4j:slf4j-api:jar}" name="META-INF/LICENSE.txt"/>
    </copy>

    <!-- The files' times go into the jar, which should be the same on every build. -->
    <touch datetime="${timestamp}" pattern="yyyy-MM-dd'T'HH:mm:ss'Z'">
      <fileset dir="${out}"/>
    </touch>
  </target>
</project>
