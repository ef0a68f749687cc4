<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Segmentation</category>
  <title>TopoFlow Repair</title>
  <description>Removes the false loops, cavities and fragments that a neural network or a threshold leaves, with as few changes as it can find. Each segment becomes one solid piece, or has the topology that you ask for, and so does any surface made from it. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Input</label>
    <description>What to repair.</description>
    <image type="label">
      <name>mask</name>
      <index>0</index>
      <description>A segmentation or a label map.</description>
      <label>Segmentation</label>
      <channel>input</channel>
    </image>
  </parameters>
  <parameters>
    <label>Settings</label>
    <description>The topology to reach.</description>
    <string>
      <name>betti</name>
      <longflag>betti</longflag>
      <description>Pieces, tunnels and cavities, such as 1,1,0 for a ring; the word any leaves a number free. Put a segment's name first to ask it of that one, and semicolons between requests: Kidneys=2,0,0; Aorta=1,any,0. Empty makes each segment one solid piece.</description>
      <label>Topology</label>
    </string>
    <string-enumeration>
      <name>only</name>
      <longflag>only</longflag>
      <description>Whether voxels may be removed, added, or both.</description>
      <label>Cut or fill</label>
      <default>Both</default>
      <element>Both</element>
      <element>Cut</element>
      <element>Fill</element>
    </string-enumeration>
    <boolean>
      <name>perSlice</name>
      <longflag>per_slice</longflag>
      <description>Repairs each slice as a picture, as for a myocardium in thick slices. The topology is then two numbers: pieces and holes.</description>
      <label>Each slice alone</label>
      <default>false</default>
    </boolean>
    <boolean>
      <name>nested</name>
      <longflag>nested</longflag>
      <description>Takes each segment to lie inside the one before, as white matter lies inside the cortex.</description>
      <label>Nested layers</label>
      <default>false</default>
    </boolean>
  </parameters>
  <parameters>
    <label>Outputs</label>
    <description>What to create.</description>
    <image type="label" fileExtensions=".seg.nrrd">
      <name>repaired</name>
      <index>1</index>
      <description>A segmentation or a label map, which may be the input. Segments keep their names and colours.</description>
      <label>Result</label>
      <channel>output</channel>
    </image>
    <image type="label" fileExtensions=".seg.nrrd">
      <name>changes</name>
      <longflag>changes</longflag>
      <description>Optional: 1 where voxels were filled, 2 where cut, and 3 where they passed to another segment.</description>
      <label>Changes</label>
      <channel>output</channel>
    </image>
    <geometry type="model">
      <name>surface</name>
      <longflag>surface</longflag>
      <description>Optional: a smooth, watertight surface round each structure, all in one model.</description>
      <label>Result model</label>
      <channel>output</channel>
    </geometry>
  </parameters>
  <parameters>
    <label>Results</label>
    <description>Filled in when the run ends. Segments that touch count as one.</description>
    <integer>
      <name>added</name>
      <description>Summed over the segments.</description>
      <label>Voxels added</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>removed</name>
      <description>Summed over the segments.</description>
      <label>Voxels removed</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>piecesBefore</name>
      <description>Of all segments together, before the repair.</description>
      <label>Pieces before</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>tunnelsBefore</name>
      <description>Of all segments together, before the repair.</description>
      <label>Tunnels before</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>cavitiesBefore</name>
      <description>Of all segments together, before the repair.</description>
      <label>Cavities before</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>pieces</name>
      <description>Of all segments together, after the repair.</description>
      <label>Pieces after</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>tunnels</name>
      <description>Of all segments together, after the repair.</description>
      <label>Tunnels after</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>cavities</name>
      <description>Of all segments together, after the repair.</description>
      <label>Cavities after</label>
      <channel>output</channel>
    </integer>
    <string>
      <name>warnings</name>
      <description>Reasons to check the result before you use it. Empty if there are none.</description>
      <label>Warnings</label>
      <channel>output</channel>
    </string>
  </parameters>
  <parameters advanced="true">
    <label>Advanced</label>
    <description>Seldom needed.</description>
    <string>
      <name>segment</name>
      <longflag>segment</longflag>
      <description>Optional: the name of the one segment to work on, as is needed if segments overlap. The result then holds no other.</description>
      <label>Only this segment</label>
    </string>
    <string-enumeration>
      <name>connectivity</name>
      <longflag>connectivity</longflag>
      <description>26 or 6 promises the topology under that connectivity alone, which changes fewer voxels.</description>
      <label>Connectivity</label>
      <default>Any</default>
      <element>Any</element>
      <element>26</element>
      <element>6</element>
    </string-enumeration>
  </parameters>
</executable>
