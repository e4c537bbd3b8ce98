//! What a host keeps in JetStream: a record for each object, and the bytes of each file.
//!
//! Both are encrypted with a key of the host's, since directories hold capabilities.

use std::fmt::Display;

use async_nats::jetstream::context::RequestErrorKind;
use async_nats::jetstream::object_store::{self, ObjectStore};
use async_nats::jetstream::{Context, kv, stream};
use basement_image::codec::{from_ron, to_ron};
use futures_util::StreamExt;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use tokio::io::AsyncReadExt;

use super::capability::Secret;
use super::envelope::{Cipher, LARGEST_MESSAGE};
use super::protocol::DirectoryEntry;
use super::{ClusterError, Keyring, Object, random};

/// The bucket whose revisions number the series of ids.
const SERIES: &str = "basement-series";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// The rounds of ageing that the object survives if nothing touches it.
    pub lives: u8,
    /// A directory's entries. A file has none.
    pub rows: Option<Vec<DirectoryEntry>>,
}

pub struct Buckets {
    jetstream: Context,
    bucket: String,
    key: Secret,
    /// Opened when they are first needed.
    records: Option<kv::Store>,
    files: Option<ObjectStore>,
}

fn failed(error: impl Display) -> ClusterError {
    ClusterError::Refused(format!("JetStream fails: {error}"))
}

async fn open_bucket(jetstream: &Context, bucket: &str) -> Result<kv::Store, ClusterError> {
    if let Ok(existing) = jetstream.get_key_value(bucket).await {
        return Ok(existing);
    }
    // The client's own way to make a bucket cannot read what a 2.9 server says of an account.
    let config = stream::Config {
        name: format!("KV_{bucket}"),
        subjects: vec![format!("$KV.{bucket}.>")],
        max_messages_per_subject: 1,
        allow_rollup: true,
        deny_delete: true,
        discard: stream::DiscardPolicy::New,
        ..stream::Config::default()
    };
    jetstream.create_stream(config).await.map_err(failed)?;
    jetstream.get_key_value(bucket).await.map_err(failed)
}

/// A number that no other host on this server has had.
pub async fn new_series(jetstream: &Context, name: &str) -> Result<u64, ClusterError> {
    let asked = jetstream.request::<_, _, IgnoredAny>("INFO", &()).await;
    if asked.is_err_and(|error| error.kind() == RequestErrorKind::NoResponders) {
        return Err(ClusterError::refused(
            "the NATS server offers no JetStream; start it with `nats-server -js`, \
             or on a leaf node name the hub's with --jetstream-domain",
        ));
    }
    let bucket = open_bucket(jetstream, SERIES).await?;
    bucket
        .put("last", name.to_owned().into())
        .await
        .map_err(failed)
}

impl Buckets {
    pub fn new(jetstream: Context, keyring: &Keyring) -> Buckets {
        Buckets {
            jetstream,
            bucket: format!("basement-{}", keyring.port),
            key: keyring.store_key(),
            records: None,
            files: None,
        }
    }

    /// Drops the handles, so that the next use finds or makes the buckets on a new server.
    pub fn close(&mut self) {
        (self.records, self.files) = (None, None);
    }

    async fn records(&mut self) -> Result<kv::Store, ClusterError> {
        let records = match self.records.take() {
            Some(open) => open,
            None => open_bucket(&self.jetstream, &self.bucket).await?,
        };
        Ok(self.records.insert(records).clone())
    }

    async fn files(&mut self) -> Result<ObjectStore, ClusterError> {
        if self.files.is_none() {
            self.files = self.jetstream.get_object_store(&self.bucket).await.ok();
        }
        let config = object_store::Config {
            bucket: self.bucket.clone(),
            ..object_store::Config::default()
        };
        let files = match self.files.take() {
            Some(open) => open,
            None => self
                .jetstream
                .create_object_store(config)
                .await
                .map_err(failed)?,
        };
        Ok(self.files.insert(files).clone())
    }

    /// Each record and file has a key of its own, so that none can be passed off as another.
    fn cipher(&self, kind: &str, object: Object) -> Cipher {
        Cipher::new(self.key.derive(format!("{kind} {}", object.0).as_bytes()))
    }

    pub async fn record(&mut self, object: Object) -> Result<Option<Record>, ClusterError> {
        let sealed = self.records().await?.get(object.0.to_string()).await;
        let read = |sealed: &[u8]| {
            let text = decrypt(&self.cipher("record", object), sealed)?;
            from_ron(&text).ok_or_else(tampered)
        };
        sealed.map_err(failed)?.as_deref().map(read).transpose()
    }

    pub async fn set_record(
        &mut self,
        object: Object,
        record: &Record,
    ) -> Result<(), ClusterError> {
        let text = to_ron(record);
        let sealed = encrypt(&self.cipher("record", object), text.into());
        let records = self.records().await?;
        let stored = records.put(object.0.to_string(), sealed.into()).await;
        stored.map(drop).map_err(failed)
    }

    pub async fn bytes(&mut self, file: Object) -> Result<Vec<u8>, ClusterError> {
        let stored = self.files().await?.get(file.0.to_string()).await;
        let mut reader = stored.map_err(failed)?.take(LARGEST_MESSAGE as u64);
        let mut sealed = Vec::new();
        reader.read_to_end(&mut sealed).await.map_err(failed)?;
        decrypt(&self.cipher("file", file), &sealed)
    }

    pub async fn set_bytes(&mut self, file: Object, bytes: Vec<u8>) -> Result<(), ClusterError> {
        let (name, sealed) = (
            file.0.to_string(),
            encrypt(&self.cipher("file", file), bytes),
        );
        let files = self.files().await?;
        let stored = files.put(name.as_str(), &mut sealed.as_slice()).await;
        stored.map(drop).map_err(failed)
    }

    pub async fn remove(&mut self, object: Object) -> Result<(), ClusterError> {
        let name = object.0.to_string();
        // A directory has no bytes, nor has a file that was never committed.
        let _ = self.files().await?.delete(&name).await;
        self.records().await?.purge(&name).await.map_err(failed)
    }

    pub async fn objects(&mut self) -> Result<Vec<Object>, ClusterError> {
        let mut keys = self.records().await?.keys().await.map_err(failed)?;
        let mut objects = Vec::new();
        while let Some(key) = keys.next().await {
            objects.extend(key.map_err(failed)?.parse().map(Object));
        }
        Ok(objects)
    }
}

fn tampered() -> ClusterError {
    ClusterError::refused("what JetStream holds is not what the host has put there")
}

fn encrypt(cipher: &Cipher, text: Vec<u8>) -> Vec<u8> {
    let nonce = random();
    [&nonce[..], &cipher.seal(nonce, text)].concat()
}

fn decrypt(cipher: &Cipher, stored: &[u8]) -> Result<Vec<u8>, ClusterError> {
    let (&nonce, sealed) = stored.split_first_chunk().ok_or_else(tampered)?;
    cipher.open(nonce, sealed).ok_or_else(tampered)
}
