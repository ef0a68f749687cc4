<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Segmentation</category>
  <title>TopoFlow Brain Extraction</title>
  <description>Finds the brain in an MRI of the whole head (skull stripping). The result is always one solid piece, with no holes or tunnels. It needs no atlas and no painting. Check the outline on the slices before you use it, above all near a tumour or after surgery. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Scan</label>
    <description>The scan to work on.</description>
    <image type="scalar">
      <name>head</name>
      <index>0</index>
      <description>A 3D MRI that shows the whole brain, with the skull and scalp.</description>
      <label>Head MRI</label>
      <channel>input</channel>
    </image>
    <string-enumeration>
      <name>contrast</name>
      <longflag>contrast</longflag>
      <description>The type of scan. Fluid is dark on T1 and FLAIR, and bright on T2.</description>
      <label>Sequence</label>
      <default>T1</default>
      <element>T1</element>
      <element>T2</element>
      <element>FLAIR</element>
    </string-enumeration>
    <double>
      <name>margin</name>
      <longflag>margin</longflag>
      <description>Moves the outline outward by this distance, or inward if it is negative. Raise it if cortex is cut off.</description>
      <label>Margin (mm)</label>
      <default>0.0</default>
      <constraints>
        <minimum>-10</minimum>
        <maximum>10</maximum>
        <step>0.5</step>
      </constraints>
    </double>
  </parameters>
  <parameters>
    <label>Outputs</label>
    <description>What to create.</description>
    <image type="label">
      <name>mask</name>
      <index>1</index>
      <description>A label map that is 1 in the brain and 0 elsewhere.</description>
      <label>Brain mask</label>
      <channel>output</channel>
    </image>
    <image type="scalar">
      <name>stripped</name>
      <longflag>stripped</longflag>
      <description>Optional: the scan with everything but the brain set to 0.</description>
      <label>Brain-only volume</label>
      <channel>output</channel>
    </image>
    <geometry type="model">
      <name>surface</name>
      <longflag>surface</longflag>
      <description>Optional: a smooth, watertight model of the brain, for 3D views and printing.</description>
      <label>Brain model</label>
      <channel>output</channel>
    </geometry>
  </parameters>
  <parameters>
    <label>Results</label>
    <description>Filled in when the run ends.</description>
    <double>
      <name>volume</name>
      <description>The volume of the mask, with the ventricles and the fluid between the folds.</description>
      <label>Brain volume (ml)</label>
      <channel>output</channel>
    </double>
    <string>
      <name>warnings</name>
      <description>Reasons to check the result before you use it. Empty if there are none.</description>
      <label>Warnings</label>
      <channel>output</channel>
    </string>
  </parameters>
</executable>
