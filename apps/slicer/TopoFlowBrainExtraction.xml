<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Segmentation</category>
  <title>TopoFlow Brain Extraction</title>
  <description>Finds the brain in an MRI or CT of the head (skull stripping). The result is always one solid piece, with no holes or tunnels. It needs no download and no painting, and warns when it doubts its result. Check the outline on the slices before you use it, above all near a tumour or after surgery. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Scan</label>
    <description>The scan to work on.</description>
    <image type="scalar">
      <name>head</name>
      <index>0</index>
      <description>A 3D MRI or CT of the head, of any age.</description>
      <label>Head scan</label>
      <channel>input</channel>
    </image>
    <string-enumeration>
      <name>contrast</name>
      <longflag>contrast</longflag>
      <description>The type of scan. PD is proton density, and EPI is diffusion or fMRI.</description>
      <label>Sequence</label>
      <default>Auto</default>
      <element>Auto</element>
      <element>T1</element>
      <element>T2</element>
      <element>FLAIR</element>
      <element>PD</element>
      <element>EPI</element>
      <element>CT</element>
    </string-enumeration>
    <boolean>
      <name>tight</name>
      <longflag>tight</longflag>
      <description>Follows the folds of the cortex, and leaves out the fluid and membranes round it.</description>
      <label>Follow the cortex</label>
      <default>false</default>
    </boolean>
    <double>
      <name>brain_volume</name>
      <longflag>brain_volume</longflag>
      <description>For an animal, the expected volume of its brain. Leave it at 0 for a human of any age.</description>
      <label>Animal's brain (ml)</label>
      <default>0.0</default>
    </double>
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
    <image type="label" fileExtensions=".seg.nrrd">
      <name>mask</name>
      <index>1</index>
      <description>A segmentation, or a label map that is 1 in the brain and 0 elsewhere.</description>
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
    <double>
      <name>confidence</name>
      <description>From 0 to 1. Below 0.5, the warnings say what looks wrong.</description>
      <label>Confidence</label>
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
